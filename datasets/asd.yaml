# The Application Server Dataset. It is published as pickles, so it is never downloaded.
title: ASD
size: 12
folder: asd
obtain: >-
  https://github.com/zhhlee/InterFusion publishes it as pickles, which can run code, so SALAD never
  opens them. Make a text copy, with train/omi-1.txt, test/omi-1.txt and test_label/omi-1.txt, as
  docs/benchmarks.md shows.
licence: MIT
credit: Data and labels by Li and others (the Application Server Dataset of InterFusion, MIT).
