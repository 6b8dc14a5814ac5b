# SALAD to the letter: both errors are averaged from the start of the stream
defaults: [salad, _self_]
average1: all
average2: all
scaling2: training
