"""Every method outside the SALAD family. Each plugs in through a file in conf/detector/."""
