template:
  bootstrap: 5
  bslib:
    primary: "#0072B2"

# tools/site.R gives each help topic the room of its source file as a concept, so a new topic finds
# its group by itself. A new room is added here.
reference:
- title: Read and handle sets
  desc: Baskets, playlists or chords, from files and tables.
  contents:
  - has_concept("subsets")
- title: Learn a model of sets
  contents:
  - has_concept("mixture")
  - has_concept("segments")
  - has_concept("fit")
  - has_concept("baseline")
- title: Explain choices by covariates
  contents:
  - has_concept("glm")
- title: Predict, recommend and sample
  desc: These work on kernels, fits and the other models of sets.
  contents:
  - has_concept("model")
  - has_concept("sample")
- title: Build and inspect kernels
  contents:
  - has_concept("kernel")
- title: Pick rows and re-rank results
  contents:
  - has_concept("select")
- title: Design surveys
  contents:
  - has_concept("design")
- title: Large regressions and linear systems
  contents:
  - has_concept("rnm")
- title: Log-submodular models
  contents:
  - has_concept("submod")
- title: Options and conditions
  contents:
  - has_concept("base")
  - dppkit-package
