# conda env create --file envs/environment.yaml
# conda activate ecosemble && pip install --no-deps --editable .
name: ecosemble
channels:
  - conda-forge
  - bioconda
  - nodefaults
dependencies:
  - python >=3.11
  - pip
  - cma >=4
  - h5netcdf >=1.6
  - h5py >=3.12
  - jinja2 >=3.1
  - jsonschema >=4.23
  - markupsafe >=2.1
  - matplotlib-base >=3.10
  - networkx >=3.4
  - numba >=0.61,<0.69
  - numpy >=2.1
  - nutpie >=0.16.3
  - openpyxl >=3.1
  - pandas >=2.2
  - pillow >=10
  - platformdirs >=4
  - pydot >=4.0.1
  - pygments >=2.18
  - rdata >=1
  - ruamel.yaml >=0.18.10
  - scipy >=1.15
  - seaborn >=0.13.2
  - snakemake-minimal >=9.20
  - snakemake-executor-plugin-slurm >=2.0.3
  - threadpoolctl >=3.5
  - tqdm >=4.67
  - xarray >=2025.9
