# ReRe: two RePADs of different sensitivity that must agree (built from its abstract)
defaults: [repad, _self_]
_target_: salad.detectors.rere.ReRe
