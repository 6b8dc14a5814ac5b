# Hourly entries and exits at Taipei's metro stations, January and February 2019.
folder: taipei-mrt
url: https://raw.githubusercontent.com/HoMuChen/taipei-mrt-data/66bef368578ea6c8c2bd39cf7dbf5a5f059f0d42
licence: Open data of the Taipei Rapid Transit Corporation; the mirror states no licence
credit: >-
  Data by the Taipei Rapid Transit Corporation, via HoMuChen/taipei-mrt-data. This is the SALAD
  paper's station and holiday in 2019, not its 2016 series; the span is model-labelled from the
  calendar.
station: 新店區公所
service_days: ["2019-01-26", "2019-02-23"]
events:  # first and last service day
  Chinese New Year: ["2019-02-02", "2019-02-10"]
files:
  hour/csv/2019-01.csv: 9bcae0e6f513bd1d0280374a39e6c06a35605f7a6cd183c03fba42a87ba630c0
  hour/csv/2019-02.csv: 3333edaadb2520555302be6bc9f436b0d7e729b044d7fa6b5ab044325cd452e3
