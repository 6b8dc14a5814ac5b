# Microsoft's cloud monitoring set. 22 of its series are pinned here; a fuller copy is read whole.
title: Microsoft's cloud monitoring set
size: 60
folder: ms-cloud
url: https://raw.githubusercontent.com/microsoft/cloud-monitoring-dataset/6a07a53c2fac495fb6831811df4c980d6c04bd10
obtain: Clone https://github.com/microsoft/cloud-monitoring-dataset.
licence: MIT
credit: Data by Microsoft, labelled by its engineers (MIT).
files:
  data/application-crash-rate-1/app1-01.csv: bf888a006622071b35aa4dffc0e34d23df6d51943c21e09eade1ba5f92daa2df
  data/application-crash-rate-1/app1-02.csv: 67619675598e8cd6658351feecdad191b43ebd7db41ea3dfea222e3f7c1f64ff
  data/application-crash-rate-1/app1-03.csv: a13fa87390ca4337e89dced9525ae0bca37fa06aeca8d48c259a929e28a934c1
  data/application-crash-rate-1/app1-04.csv: b96823b7dcb25014fc1813bcb074b24e41dfe3f3efbbc009da8e73b9e434ac26
  data/application-crash-rate-1/app1-05.csv: 0830786c3befd091c69fcb2bbc9b64c06febaa0860b0c722a402ef8ed256c392
  data/application-crash-rate-1/app1-06.csv: b3ff47507325bf796d123ef2d4f26da481c4c00c69249f8dfdc2691b7620d6ba
  data/application-crash-rate-1/app1-07.csv: 6c231797d70cea18f7b0ee2b247e46e937d5b31cdd6d91866838888a2473cff4
  data/application-crash-rate-1/app1-08.csv: f8d5e85ec66d765543d32508533883f8df678bac2b524f93f028e2bbab8f798f
  data/application-crash-rate-1/app1-09.csv: 93fd4c2c7c98d1723c5b597abfbf9d2865a848f21e354d655649c696f1def13d
  data/consumer-purchase-rate/purchase-01.csv: 41c3b1392cfbf5f2f118443b7cad56e766338e2421387cb828906e498bbd3cb2
  data/consumer-purchase-rate/purchase-02.csv: af93a64c6e5500754151276c06ea5177dfb9ca83bb5c84ce06e9b30a1aa96610
  data/consumer-purchase-rate/purchase-03.csv: f313b062f9c8d33fcb8c82ec9a4e3eb4f89ae0cec802aab3e9de83efabb4f01a
  data/consumer-purchase-rate/purchase-04.csv: 1af8a8faf739d7885e33726dfb1381ca75e0603d8476546c2d0280fba49ea273
  data/consumer-purchase-rate/purchase-05.csv: db8fcb7c8be99bf11c8aef461318963eaca0b0d16dbe12632f2866de1b3195cd
  data/consumer-purchase-rate/purchase-06.csv: 41e8faf1a49585f09a0c57b1854b299696893d587eb1a41ea1c63672854623aa
  data/data-ingress-rate/ingress-01.csv: 6fed09b1254f6e51acb920c20ab0f6978a36fa5efcc9fd2630f9f9dedb6bbef8
  data/data-ingress-rate/ingress-02.csv: 70b9d0d7c744f67f33d60084b61b4edde530169fd670b113e1a3f1e52dd87fb6
  data/data-ingress-rate/ingress-03.csv: 091e1c5001d6edb6dfaef5b1d7a6e28a1edfb17e176e0c856c12068b782c88db
  data/data-ingress-rate/ingress-04.csv: 7886f2e06c4a762a3d1c16e971ca026081fa8cf729b586a3952d85ac619fded4
  data/data-ingress-rate/ingress-05.csv: 838e5744c4e52f521d47d5277146031fb45e0b23c14da17be0b93ca14cc4f804
  data/mongodb-machine-rps/machine-01.csv: e7909a46deb6190b7f0f9df75c77d1390a5d721fa5f85e28f8766627be180e01
  data/service-unavailable/unavail-01.csv: 8a202b580b024fbe227475dc0b84aaaa08f23b29cc91c5a6a0da5f1ac49fa6fc
