"""An example plugin for pathgraph. `plugin` names what it adds, and each thing is imported only when it is used."""
