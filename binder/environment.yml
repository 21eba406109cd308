# The base image's Jupyter is kept. postBuild installs the kit itself.
channels:
  - conda-forge
dependencies:
  - python=3.12
  - charset-normalizer>=3.3
  - ipykernel>=6.25
  - ipywidgets>=8.1
  - jupyterlab>=4.0.5
  - matplotlib-base>=3.10
  - numba>=0.61
  - numpy>=2.0
  - openpyxl>=3.1
  - pandas>=2.2.2
  - platformdirs>=4
  - scipy>=1.14
  - pip
  - pip:
      - voila>=0.5.13 # conda-forge's is older
