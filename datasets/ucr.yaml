# The UCR anomaly archive (Wu and Keogh, 2021). It is never downloaded: bring your copy.
title: the UCR anomaly archive
size: 250
folder: ucr
obtain: Get the archive's zip from its authors at UC Riverside.
licence: none stated
credit: Data and labels by Wu and Keogh (the UCR anomaly archive).
