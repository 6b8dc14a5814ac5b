# Your own CSV, TSV, JSON, gzip, Parquet or xlsx file: dataset.path=FILE
# null leaves a choice to the reader, and the run prints what it assumed. See docs/your-data.md.
_target_: salad.read.file.loader.load_file
path: null

# Columns, by name or by number from 1
time_column: null  # also none, or a list such as [date,time]
value_column: null  # also all, or a list: each column is a series
channels: null  # all, or a list such as [cpu,memory]: one series, with one verdict for each row
channel_column: null  # in a long table, the column that names each row's channel
label_column: null  # 0/1 labels; also none
events: null  # or labels as a file of spans, with the columns start and end
key_column: null  # in a table of several series, the column or columns that tell them apart
key: null  # and the series to take, or all
silent_after: null  # with all: a series with no value for this long, such as 2h, is silent; or never

# Values
missing: null  # further cells that stand for no reading, such as [-9999,ERR]
counter: false  # judge the rate of a counter or of a meter's total
unit: null  # convert the cells' units to this one, such as ms; none ignores them

# Seasons and scoring
period: null  # steps in a season; estimated from the leading rows
estimate_rows: null  # how many leading rows; about a week of them
b: null  # SALAD's training window; follows the period
tolerance: null  # rows by which an alarm may miss an event; three hours
by_row: false  # seasons count rows and ignore the timestamps, as for trading days
hindsight: true  # without labels, judge the rows of the warm-up afterwards

# Time
timezone: null  # the local time of seasons and alerts, such as Europe/Berlin
written_in: null  # the zone of times with no offset, if it is another, such as UTC
order: null  # backward timestamps: keep, sort or refuse; null sorts only a shuffled file
repeats: null  # repeated timestamps: keep (null too), first, last, mean, sum or refuse
resample: null  # an even grid: auto, or a step such as 10min
aggregate: null  # of the rows in a step: mean (null too), sum, median, min, max, first or last; count for a log of events
absent: null  # a step with no row is a gap (null too), or counts as zero

# For a file that can be read in two ways
date_order: null  # dmy, mdy or ymd
time_format: null  # s, ms, us, ns, excel, or a strptime pattern
decimal: null  # point or comma
delimiter: null  # comma, semicolon, tab, pipe, space or none
encoding: null  # such as cp1251
header_row: null  # from 1; 0 for no header
blank_rows: null  # in a single column: skip, or missing values
table: null  # in a file of several tables, from 1
sheet: null  # of a workbook
