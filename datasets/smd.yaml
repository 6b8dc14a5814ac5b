# The Server Machine Dataset. 6 machines are pinned here; a fuller copy is read whole.
title: SMD
size: 28
folder: smd
url: https://raw.githubusercontent.com/NetManAIOps/OmniAnomaly/7fb0e0acf89ea49908896bcc9f9e80fcfff6baf4/ServerMachineDataset
obtain: Take the folder ServerMachineDataset of https://github.com/NetManAIOps/OmniAnomaly.
licence: MIT
credit: Data and labels by Tsinghua's NetMan Lab (the Server Machine Dataset, MIT).
files:
  interpretation_label/machine-1-2.txt: 761b4b339a14d4781f34a3cd03fb3d983b01e3bece3f638fa21bb887128d3a11
  interpretation_label/machine-1-4.txt: 25978fb0b28261b327a6a50e21ec0c7a232b6a2ad796b1a023b7bfc3d3c19c8a
  interpretation_label/machine-1-7.txt: 3a272c538dce66358e9d8f7c18f62f14c652ffb1e52dfc18464cd092860a363b
  interpretation_label/machine-2-1.txt: fe4e3a67039d46045b9a3b18fd4dd6138f5c228447fcefb0c5f4beb1f46ede37
  interpretation_label/machine-2-8.txt: 9d8a9f766645f5cca4c9dd48cbeea15db5defe872c0e6eb002e575a9c381c844
  interpretation_label/machine-3-2.txt: 3b76375af29ae9bd873f0746650d293cdb043235953c7b3ca19d893971a44c69
  test/machine-1-2.txt: f409991af7c049d3f286a8cf89dc2fa99114bea8753f6c3aea4bd24cb03eb015
  test/machine-1-4.txt: 98ade00e57eac63e8f81a506a8e848803b58590835ab2b3cf53d1f0459900bd3
  test/machine-1-7.txt: 785a3f542ef6ac171a3af55c534f9ca598d53fa0371010172c72e33af4588d16
  test/machine-2-1.txt: 2d103661799271be958227907950a1c76803356442d60a4070671cc0abbefb20
  test/machine-2-8.txt: 846207955c546f0c3ea57aa7032b8e3c207ad67632a0605c8273f182059d1a72
  test/machine-3-2.txt: 5f83ded5fbfb9b682030bdd7dd82eb53a77f9caa3773ddcc7e38db73c25db46e
  test_label/machine-1-2.txt: c2dbb3e4f89c9eb48f30fd1ddae48b80e7ae7ad7ca9abf2ffd71b6557ef2bb20
  test_label/machine-1-4.txt: a470a3f7b66ec3d080fc5ee3d9565e0f3bfcfa16a1650259f771736327fa9a8b
  test_label/machine-1-7.txt: 24b3ce00bf2c56b571775a2b28d4e50ed27d050d77a031fa16c11ef3e51809b8
  test_label/machine-2-1.txt: 416dd20a447f38b8d9394382293ed44f509c1c3f99c4aa2fbff179498626dbdc
  test_label/machine-2-8.txt: 22fbe94e06e56b6035fcc10383bac90d84ff4604f9063009a3940747f92d8105
  test_label/machine-3-2.txt: 1bbf4223cc6083f718f1d6022e2a48d48af44b08cdfa80048aa51af34d5111c3
  train/machine-1-2.txt: 7f6f63ec34ce616c87b4c30d66fd52ad1b21149634ae3ff7bb1827a76d6ef79a
  train/machine-1-4.txt: 2ec56c43f91684aa4751a6b72d359669266712dd69bdc7efda3dc60c0ade1156
  train/machine-1-7.txt: dddb9f770bdb8b1b952263e0cc4f000b6f8ec612941dd3eb7a303994f257edf8
  train/machine-2-1.txt: d6eb13ff74a537cf33686319fffdd4cdcb394862570a3acd519b4c37af97cd2e
  train/machine-2-8.txt: 01ae9289566e3518cf738518a25edb0812f889e8ed1dada057f4693ac5dda23c
  train/machine-3-2.txt: 7cabed178422f7772425c6cabc3c20a1f7dedc3ab2a950f90a9edfcef3b5b3e3
