# TSB-AD-M (Liu and Paparrizos, NeurIPS 2024), its file lists, and 29 methods' published figures.
title: TSB-AD-M
size: 200
folder: tsb-ad
archive: https://www.thedatum.org/datasets/TSB-AD-M.zip  # it has no published checksum
obtain: Download https://www.thedatum.org/datasets/TSB-AD-M.zip.
licence: Apache-2.0 for the curation; each source keeps its own terms
credit: Curated by Liu and Paparrizos (TSB-AD, Apache-2.0); each source keeps its terms and labels.
url: https://raw.githubusercontent.com/nirojasva/TSB-AD/f23085740e66a1a208be91cabe6bfe693a48fb6d/benchmark_exp/leaderboard_results
urls:  # of the files that lie elsewhere
  TSB-AD-M-Eva.csv: https://raw.githubusercontent.com/TheDatumOrg/TSB-AD/87630099ea8d0dafe89a957e31ed9720e88479eb/Datasets/File_List/TSB-AD-M-Eva.csv
  TSB-AD-M-Tuning.csv: https://raw.githubusercontent.com/TheDatumOrg/TSB-AD/87630099ea8d0dafe89a957e31ed9720e88479eb/Datasets/File_List/TSB-AD-M-Tuning.csv
  multi_mergedTable_VUS-PR.csv: https://raw.githubusercontent.com/TheDatumOrg/TSB-AD/87630099ea8d0dafe89a957e31ed9720e88479eb/benchmark_exp/benchmark_eval_results/multi_mergedTable_VUS-PR.csv
lists: {eva: TSB-AD-M-Eva.csv, tuning: TSB-AD-M-Tuning.csv}
methods: multi_mergedTable_VUS-PR.csv
later_methods:  # beside the paper's 23: the file and column of each one's VUS-PR
  CHARM: [Multi_CHARM.csv, CHARM]
  MMPAD: [Multi_MMPAD.csv, VUS-PR]
  StreamVAE: [Multi_StreamVAE.csv, StreamVAE]
  TSPulse (ZS): [Multi_TSPulse.csv, TSPulse (ZS)]
  TSPulse (FT): [Multi_TSPulse.csv, TSPulse (FT)]
  xLSTMAD: [Multi_xLSTMAD.csv, VUS-PR]
files:
  TSB-AD-M-Eva.csv: ef6353b5aad8519fb2e5ff366ae21cf626ecd56d1a05942ac3b5c02d9e4b32a4
  TSB-AD-M-Tuning.csv: b388541efcd8972cb2084f0aabe7c36bcf0e1ecd52adc6d0ef874afec335fa51
  multi_mergedTable_VUS-PR.csv: 5854717b5baf31e792225a43e0650a4d887fe30cf3bdb3b7498faee493f03c31
  Multi_CHARM.csv: 0d699f308b819b420a58738c44e4def03e61b63d802707b09d35ea683ed6b765
  Multi_MMPAD.csv: f918ee9697924ef28016589c591e55a2b4790aa645a37d3c3230424d06556488
  Multi_StreamVAE.csv: 7052297921884c009a20e25af776e5babb465d3e47ae17da95881579f16be72c
  Multi_TSPulse.csv: 1e8b66030feb25d96e3a5d4dc48babc1298e0919e8d52a7e107de60a7de17711
  Multi_xLSTMAD.csv: 01671faf1f8b5685f75be0848df2f822e55b0766a6f8b2d51242db93d5e93759
