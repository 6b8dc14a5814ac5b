# The Skoltech Anomaly Benchmark. 23 labelled runs are pinned here; a fuller copy is read whole.
title: SKAB
size: 34
folder: skab
url: https://raw.githubusercontent.com/waico/SKAB/b2c0d46c2971dcbfe71e26087b6d231998bb91c2/data
obtain: Take the folder data of https://github.com/waico/SKAB.
licence: GPL-3.0
credit: Data and labels by Katser and Kozitsin (the Skoltech Anomaly Benchmark, GPL-3.0).
files:
  other/1.csv: 3beaf861bdfe9b4f4eff8e7567c1dd3f506fbd0ce667fc9399d04bd2dc70623d
  other/2.csv: 951c326bf36366fa7615b8f28d22f80b3878036069a690f42b3e223737a6a8d1
  other/3.csv: f3c19a89f74f62a475c246b9263f161f7a734dd88304de803939cebaa55c7ebd
  other/4.csv: 56ca23f4eb61d1347d079eb9a35c60a59b8b64e160c00dd0c2ec69e0df0b2a4b
  other/5.csv: 7347b326df3a92c0810c69add0e5621939af7a1c1cb4755081d088e72d36920f
  other/6.csv: eb8f05622a62c855040ea358b87be35fb1a4a3720ba0610569bab384db4b6e04
  other/7.csv: 1bee14f49bfc817ba2c335fb427baa71153d8f8ab52e72652f15f74e4b77daec
  valve1/0.csv: 16af3f71313a23dd33d9b7b8065d836d05c3f9257588881cc7fbe07c076d9dc8
  valve1/1.csv: fe4493bf805baef4e6dfb864094275d8cc2ea80a16b3735e2752b18b6aefd812
  valve1/10.csv: ee16be8e4b870c779491e3d1dc9e0ecbfaf29eb013e032abff7a33f2cbbfe2ad
  valve1/11.csv: 89660fae4ed5c918db014409bbbc29f498fd99c7e956fab2620d18dea700a973
  valve1/12.csv: 90adfa9bc86d4556e6a4ce734436fd5685af79c189cd9828f8df75a7f468ce07
  valve1/13.csv: d6cb6a97437215d3066a87e1fcc5fa4e68017629c043c5315920e3cf1060841c
  valve1/14.csv: 5f0bb9bc33c5e6c259263e32e25915c4d24c82b0a94554d48808626da05c1d71
  valve1/15.csv: 75cc86ab25d7091eee024739fa06d048753480d5d7d1507077231cab4f1b7a7e
  valve1/2.csv: 90492413469261886c8896c327241448df5da73fd7739cabfec8dd82de3c0ce4
  valve1/3.csv: cb6afea108eddfd8447307e405f86bbb764b8d8e9130d7849a46e1303e19b8b2
  valve1/4.csv: 983aed9dc09991a57911091373c580e1b86d06aa983cd51678f108fd8d709654
  valve1/5.csv: 78974991ec87b7f9b9b6b2944f4b525468a9beb36c59b06cd7650d9a15eca14a
  valve1/6.csv: 97469c0e0c9c0e0ee5d30794f1f36c6785df5816a112a8b16c59637e8c894685
  valve1/7.csv: ca2c9c6d6fa302c642acec6fbedac495bd12fececeee0a755d45a54e340e0f30
  valve1/8.csv: 0c4afb92248b5b35b4c9d734a91ed8318346901f04579074903730569e60416c
  valve1/9.csv: 2aa1ae1b2ff505caecda24802b877dc686924bbbeeb7e7db4faa261efb5ed5bd
