# TSB-AD-U (Liu and Paparrizos, NeurIPS 2024), its file lists, and 40 methods' published figures.
title: TSB-AD-U
size: 870
folder: tsb-ad
archive: https://www.thedatum.org/datasets/TSB-AD-U.zip  # it has no published checksum
obtain: Download https://www.thedatum.org/datasets/TSB-AD-U.zip.
licence: Apache-2.0 for the curation; each source keeps its own terms
credit: Curated by Liu and Paparrizos (TSB-AD, Apache-2.0); each source keeps its terms and labels.
url: https://raw.githubusercontent.com/nirojasva/TSB-AD/f23085740e66a1a208be91cabe6bfe693a48fb6d/benchmark_exp/leaderboard_results
urls:  # of the files that lie elsewhere
  TSB-AD-U-Eva.csv: https://raw.githubusercontent.com/TheDatumOrg/TSB-AD/87630099ea8d0dafe89a957e31ed9720e88479eb/Datasets/File_List/TSB-AD-U-Eva.csv
  TSB-AD-U-Tuning.csv: https://raw.githubusercontent.com/TheDatumOrg/TSB-AD/87630099ea8d0dafe89a957e31ed9720e88479eb/Datasets/File_List/TSB-AD-U-Tuning.csv
  uni_mergedTable_VUS-PR.csv: https://raw.githubusercontent.com/TheDatumOrg/TSB-AD/87630099ea8d0dafe89a957e31ed9720e88479eb/benchmark_exp/benchmark_eval_results/uni_mergedTable_VUS-PR.csv
lists: {eva: TSB-AD-U-Eva.csv, tuning: TSB-AD-U-Tuning.csv}
methods: uni_mergedTable_VUS-PR.csv
later_methods:  # beside the paper's 32: the file and column of each one's VUS-PR
  CHARM: [Uni_CHARM.csv, CHARM]
  MMPAD: [Uni_MMPAD.csv, VUS-PR]
  StreamVAE: [Uni_StreamVAE.csv, StreamVAE]
  TSPulse (ZS): [Uni_TSPulse.csv, TSPulse (ZS)]
  TSPulse (FT): [Uni_TSPulse.csv, TSPulse (FT)]
  TimeRCD-MAFT: [Uni_TimeRCD_MAFT.csv, VUS-PR]
  Time-RCD: [Uni_Time_RCD.csv, VUS-PR]
  xLSTMAD: [Uni_xLSTMAD.csv, VUS-PR]
files:
  TSB-AD-U-Eva.csv: 6f4e1d4ddbde195f9687f2c5a951b51faff54dda4b658d85f0c07e3e2879615a
  TSB-AD-U-Tuning.csv: 7bf24d2ef834bb39ddd1c8c2b02c177339921dce694354e258ed2b77d8d5cd1c
  uni_mergedTable_VUS-PR.csv: f96bb428532cb4421094636461b6abb497c60d2c695c558b494f02f48778dd0d
  Uni_CHARM.csv: 8bd1a0085a8bd95a9934f71aff6f3ba4314012e0165ca9b27b524e3fb4b0f983
  Uni_MMPAD.csv: 3fc75b0a3e6209abc27c0db49585fbac7b4f6cb84a2f49e4eae2f29afd3c73cb
  Uni_StreamVAE.csv: 00f03dfdb9667d2552f5ee3a682a8ef11474162e0ff7c1a3562331f189865888
  Uni_TSPulse.csv: e9cc5eaddfeee1443bc6992b44119385882e2aaba0eba2cddc0b2c07d52d6bca
  Uni_TimeRCD_MAFT.csv: d968d7a2bd0783ec386d57fc2e4ece182e63715f660c0445613e9cb8bdc813c8
  Uni_Time_RCD.csv: e32dd1af3f50fe45251fdb2de449be912f0a30883cae6d3fca574613d15094f9
  Uni_xLSTMAD.csv: 59d61f525cb2a0d8773c3c2c60faf9737db30bf1bc47616bd80f3f417225aa6b
