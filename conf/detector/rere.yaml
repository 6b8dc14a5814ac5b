# ReRe: two RePADs of different sensitivity that must agree
defaults: [repad, _self_]
_target_: salad.detectors.rere.ReRe
