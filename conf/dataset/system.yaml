# Five generated weeks of a web server's nine channels, with five known incidents; needs no download
_target_: salad.data.generated.system.load_system
period: 48
b: 96
tolerance: 6
seed: 0  # of the noise
