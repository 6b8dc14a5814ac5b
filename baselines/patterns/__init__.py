"""Pattern mining: discords, grammars and micro-clusters of subsequences."""
