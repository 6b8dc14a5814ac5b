# One generated system of experiment=behaviours: many channels, and an incident
_target_: salad.data.generated.system_situations.load_system_situation
incident: lagged_relation  # or one_channel, slight_in_many, cascade, broken_relation, commands, none
width: 20  # the number of channels, from 4
seed: 0
