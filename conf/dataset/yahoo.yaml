# A series of Yahoo's S5 benchmark, from your licensed copy: dataset.path=FOLDER dataset.series=NAME
_target_: salad.data.yahoo.load_yahoo
path: null  # the folder that holds A1Benchmark to A4Benchmark
series: null  # such as real_1 or A3Benchmark-TS7
period: 24
b: null  # follows the period
tolerance: 3
