# smoke, standard or paper. On the command line: --config scale=smoke
scale: standard
seed: 0

# To change a study's settings, repeat its keys from config/scales/ under its name. See README.md here.

# Your own study files (docs/study.md). The target `studies` runs them alone.
# studies: [config/examples/dingo.yaml]

# The data sets that we may not ship (docs/validation.md): download, or a folder that holds them.
# outside_data: download
