# 2,299 points of record 0606 in PhysioNet's QT database, as GrammarViz distributes them.
folder: grammarviz
url: https://raw.githubusercontent.com/GrammarViz2/grammarviz2_src/55657542f6e6d131c3c4733c9398c5da256e0fef
licence: PhysioNet's data, in a GPL-2.0 repository; it is downloaded, never redistributed
credit: Data by PhysioNet (qtdb record 0606), via GrammarViz. Unlabelled.
files:
  data/ecg0606_1.csv: 1e9cd0c1fccd5056cc9dea468be68255a87c96a1ed5bb516e21f0541aae746db
