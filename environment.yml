# For conda and Binder: conda env create -f environment.yml
# A test keeps these libraries in step with pyproject.toml, so that pip has only qtlib to add.
name: queueing
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python=3.12
  - babel>=2.10
  - charset-normalizer>=3.3
  - ipykernel>=6.29
  - ipython>=8.18
  - ipywidgets>=8.1
  - jupyterlab>=4.2
  - latex2mathml>=3.77
  - matplotlib>=3.8
  - mistune>=3
  - nbgrader>=0.9.5
  - numpy>=1.26
  - openpyxl>=3.1
  - pandas>=2.2.1
  - pillow>=10
  - psutil>=5.9
  - pyyaml>=6
  - scipy>=1.12
  - tqdm>=4.66
  - tzdata>=2024
  # For the library's own tests.
  - hypothesis>=6.100
  - mpmath>=1.3
  - pytest>=8
  - pytest-xdist>=3.5
  - pip
  - pip:
      - -e .
