// Generated from the OpenAPI document by `npm run openapi`. Do not edit.

export interface paths {
  "/v1/datasets": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    /** List every version of every dataset */
    get: operations["listDatasets"];
    put?: never;
    post?: never;
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/v1/datasets/{dataset}": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    /** Describe a dataset */
    get: operations["getDataset"];
    /**
     * Upload a table
     * @description The body is a CSV, TSV, xlsx, Parquet, Arrow, JSON, NDJSON, ARFF, IDX or NumPy file, or a zip of PNG files, gzipped or not. The columns of a multipart body's `labels` file are added to the table. The parameters override what is detected.
     */
    put: operations["uploadDataset"];
    post?: never;
    /**
     * Delete a version of a dataset, or all of them
     * @description Refused while an unfinished job needs it. Models learned from it are not affected.
     */
    delete: operations["deleteDataset"];
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/v1/datasets/{dataset}/rows": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    /** Page through a dataset's rows */
    get: operations["listDatasetRows"];
    put?: never;
    post?: never;
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/v1/datasets/{dataset}/budget": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    /**
     * Show the privacy that has been spent on a dataset, and what is left
     * @description Every upload of the same table shares one budget. A private name's outlives its deletion.
     */
    get: operations["getBudget"];
    put?: never;
    post?: never;
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/v1/models": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    /** List the models */
    get: operations["listModels"];
    put?: never;
    post?: never;
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/v1/models/{model}": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    /** Describe a version */
    get: operations["getModel"];
    put?: never;
    post?: never;
    /**
     * Delete a version, or all of them
     * @description Refused while an alias or an unfinished job holds it. Its number is never used again.
     */
    delete: operations["deleteModel"];
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/v1/models/{name}/versions": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    /** List a model's versions */
    get: operations["listVersions"];
    put?: never;
    post?: never;
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/v1/models/{model}/tags": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    /**
     * Replace a version's tags
     * @description An empty `tags` clears them. They stay with this version: neither its export nor a later version has them.
     */
    put: operations["setTags"];
    post?: never;
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/v1/models/{name}/aliases/{alias}": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    /**
     * Point an alias at a version
     * @description The alias `default` decides what the bare name stands for.
     */
    put: operations["setAlias"];
    post?: never;
    /** Remove an alias */
    delete: operations["deleteAlias"];
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/v1/models/{model}/export": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    /**
     * Download a version as a file
     * @description By default the native file, which loses nothing.
     */
    get: operations["exportModel"];
    put?: never;
    post?: never;
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/v1/models/{name}/train": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    /** Learn a new version from a dataset */
    post: operations["train"];
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/v1/models/{name}/dp-train": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    /**
     * Learn a new version with differential privacy
     * @description The dataset's budget is charged when the job is accepted. A request that is refused costs nothing.
     */
    post: operations["dpTrain"];
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/v1/learners": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    /** List the learners and their options */
    get: operations["listLearners"];
    put?: never;
    post?: never;
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/v1/models/{model}/marginal": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    /**
     * Probability of each row
     * @description Exact. Gaps are summed out, and sets and ranges are summed over. A network that is too wide to compile approximates, and says so with `exact: false`. A structured network answers by a sparse jointree if it is not compiled, or if `engine` says so. On a model of routes, a row can hold `trip`, `batch`, `from`, `to`, `via` and `closed`. A `structured-output` model gives the density of its outputs given its inputs. A flow takes complete rows only, and is not exact if it has whole numbers, which it jitters. For a model of linear constraints, a row may also hold a `formula`, such as `x + 2y <= 3 or b`. On a model of graphs, labels that are null are summed out.
     */
    post: operations["marginal"];
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/v1/models/{model}/conditional": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    /**
     * Distribution of columns, or probability of an event, given each row
     * @description Exact. The targets' own values in the row are ignored: all together, or with `leaveOneOut` each on its own. A network that is too wide to compile approximates, and says so with `exact: false`. A structured network answers by a sparse jointree if it is not compiled, or if `engine` says so. On a model of routes, a row can hold `trip`, `batch`, `from`, `to`, `via` and `closed`. With no `targets` and no `event`, it gives the use of each road. A `focs` model answers for its own target, and not exactly where a parent is missing. A `structured-output` model answers approximately, by an `engine`, and by default for all its outputs. For a model of linear constraints, a row may also hold a `formula`, such as `x + 2y <= 3 or b`. On a model of graphs, it describes each label that is null, or gives the chance of an `event` or the expectation of `factors`.
     */
    post: operations["conditional"];
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/v1/models/{model}/mpe": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    /**
     * Most probable completion of each row
     * @description Exact on deterministic circuits, and where the completions are few enough to search. Elsewhere it is the best that local search finds. With `targets`, the other gaps are summed out. A network that is too wide to compile approximates, and says so with `exact: false`. A structured network answers by a sparse jointree if it is not compiled, or if `engine` says so. On a model of routes, a row can hold `trip`, `batch`, `from`, `to`, `via` and `closed`. It gives the most likely route. A `focs` model with step units answers by integer programming. A `structured-output` model completes its outputs, by an `engine`. On a model of graphs, it fills in the labels that are null.
     */
    post: operations["mpe"];
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/v1/models/{model}/impute": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    /**
     * Fill each row's gaps
     * @description Each gap gets the mean, median or mode of its own conditional distribution; a category always gets its mode. The median stands in for a mean that does not exist. `sample` draws all the gaps of a row together. A network that is too wide to compile approximates, and says so with `exact: false`. A structured network answers by a sparse jointree if it is not compiled, or if `engine` says so. On a model of routes, it gives the most likely route, or draws one. A `structured-output` model fills its outputs alone, by an `engine`. For a model of linear constraints, a row may also hold a `formula`, such as `x + 2y <= 3 or b`. On a model of graphs, it fills in the labels that are null.
     */
    post: operations["impute"];
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/v1/models/{model}/sample": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    /**
     * Draw new rows
     * @description Exact draws from the model, or from its conditional distribution under `given`. A network that is too wide to compile approximates, and says so with `exact: false`. A structured network answers by a sparse jointree if it is not compiled, or if `engine` says so. On a model of routes, it draws routes, and `given` can hold `trip`, `from`, `to`, `via` and `closed`. A `structured-output` model draws its outputs for the inputs in `given`: exactly, unless `given` has an output without its parents, or a range. An `engine` then draws them. A VAE decodes draws from its prior, and takes no `given`. A flow takes no `given`, and can draw images on a `canvas` of another size. For a model of linear constraints, a row may also hold a `formula`, such as `x + 2y <= 3 or b`. A model of molecules gives SMILES, each checked for valency and repaired if need be. On a model of graphs, `given` holds a fragment, whose nodes come first in every graph that is drawn.
     */
    post: operations["sample"];
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/v1/models/{model}/mutual-information": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    /**
     * How much each column says about another
     * @description For every pair of columns, or ranked against a `target`. A column whose values cannot all be listed is cut into 64 bins, which gives a lower bound.
     */
    post: operations["mutualInformation"];
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/v1/models/{model}/evaluate": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    /**
     * How well the model fits these rows
     * @description With a `target`, also how well it predicts that column from the rest of each row. A network that is too wide to compile approximates, and says so with `exact: false`. A structured network answers by a sparse jointree if it is not compiled, or if `engine` says so. On a model of routes, a row can hold `trip`, `batch`, `from`, `to`, `via` and `closed`. A `focs` model is scored on its own target alone. A `structured-output` model is scored on its outputs given its inputs. A flow takes complete rows only, and no `target`. A `multi-label` model is scored on its label sets. A model of linear constraints scores a row by its density. On a model of graphs, it scores the graphs.
     */
    post: operations["evaluate"];
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/v1/models/{model}/expected-prediction": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    /**
     * What a predictor would say, given only what each row knows
     * @description The raw score's moments over all completions of the row are exact. Behind a link, `prediction` is an estimate.
     */
    post: operations["expectedPrediction"];
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/v1/models/{model}/sufficient-explanation": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    /**
     * A few known values that settle the decision
     * @description A beam search for the cells of each row that, on their own, most strongly support the row's decision. It explains a `predictor`, or else the model's own prediction of `target`.
     */
    post: operations["sufficientExplanation"];
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/v1/models/{model}/value-of-information": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    /**
     * Which gap is most worth filling
     * @description How much observing each gap is expected to cut the variance of the `predictor`'s raw score, or else the entropy of `target`, in nats. A column with many values is binned, which gives a lower bound.
     */
    post: operations["valueOfInformation"];
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/v1/models/{model}/refit": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    /**
     * Refit a forest's leaves to rows with gaps
     * @description A job that adds to `saveAs` the same trees, with leaf values that minimise `loss` on the rows.
     */
    post: operations["refit"];
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/v1/models/{model}/calibrate": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    /**
     * Make a predictor's expected predictions match what happens
     * @description A job that adds to `saveAs` the same predictor, with its raw scores scaled and shifted to fit the rows.
     */
    post: operations["calibrate"];
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/v1/models/{model}/outlier-score": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    /**
     * How strange each row is
     * @description The p-value is calibrated on ordinary rows with the same gaps. No row's answer depends on another's. A flow takes complete rows only. On a model of graphs, each graph must be whole.
     */
    post: operations["outlierScore"];
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/v1/models/{model}/outlier-explanation": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    /**
     * Which cells make a row strange, and what they should be
     * @description Blames `k` cells, or without `k` as few as leave a row that is no outlier.
     */
    post: operations["outlierExplanation"];
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/v1/models/{model}/suspicious-cells": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    /**
     * Audit a table: its likeliest wrong cells, worst first
     * @description A row that the model was learned from is judged by a circuit that never saw it.
     */
    post: operations["suspiciousCells"];
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/v1/models/{model}/drift": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    /**
     * Whether these rows still look like the training data, and where not
     * @description A permutation test of each column's own distribution, and of its dependence on the others.
     */
    post: operations["drift"];
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/v1/models/{model}/fidelity": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    /**
     * How well the model's samples stand in for these rows
     * @description Draws a synthetic table and compares it with the rows: by its marginals, by how well trees tell the two apart, by its exact copies, and by the predictors of `target` that can be trained on it.
     */
    post: operations["fidelity"];
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/v1/models/{model}/distance": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    /**
     * How far the model is from some rows, or from another model
     * @description Columns are matched by name, and categories by label. The distance between two compatible circuits is exact. Any other is estimated at random frequencies. The measure `kl` takes two networks, whose graphs may differ. It is estimated only if they are too wide.
     */
    post: operations["distance"];
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/v1/models/{model}/sharpness": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    /**
     * How sharply the likelihood of these rows curves in the circuit's weights
     * @description Gives the exact trace of the Hessian of the negative log-likelihood, and the degree of overfitting. On request it adds a block of that Hessian, its largest eigenvalues, and the loss along random directions.
     */
    post: operations["sharpness"];
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/v1/models/{model}/encode": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    /**
     * A vector for each row
     * @description Rows may have any gaps. A circuit's codes come from its max-product pass, with no further training. The `learned` code of an autoencoding circuit has a `mode`. So has a VAE's, which reads each gap as 0 and is never exact. A flow's code needs a complete row, and loses nothing of it. A model that has learned a code of its own uses that by default.
     */
    post: operations["encode"];
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/v1/models/{model}/decode": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    /**
     * A row for each vector
     * @description Each input row is `{code}`. A circuit's code may have null for an unknown entry. A flow rounds whole numbers, and clips pixels to their range. A model that has learned a code of its own uses that by default.
     */
    post: operations["decode"];
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/v1/models/{model}/reconstruct": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    /**
     * Each row as its own code decodes
     * @description Encodes and then decodes, which fills the row's gaps. The `learned` code of an autoencoding circuit has a `mode`. So has a VAE's, which reads each gap as 0 and is never exact. A model that has learned a code of its own uses that by default.
     */
    post: operations["reconstruct"];
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/v1/models/{model}/reconstruction-report": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    /**
     * How much of these rows their codes keep
     * @description Compares each row's observed cells with what its code decodes to. A model that has learned a code of its own uses that by default.
     */
    post: operations["reconstructionReport"];
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/v1/models/{model}/inspect": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    /**
     * What a circuit's nodes respond to, and what its codes mean
     * @description `nodes` gives each node's favourite pattern, widest scope first. `layout` gives the node at each position of a code. `groups` gathers the rows that share a code, largest group first.
     */
    post: operations["inspect"];
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/v1/models/{model}/augment": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    /**
     * Give each sum of a small circuit a column that holds its choice
     * @description A job that adds the augmented circuit to `saveAs`. The new columns' `mpe` given a row is its CAT code.
     */
    post: operations["augment"];
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/v1/models/{model}/missing-sweep": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    /**
     * How reconstructions and codes hold up as cells go missing
     * @description Hides ever more of each row and reconstructs it. The summary's scores are trapezoid means over `points`. A model that has learned a code of its own uses that by default.
     */
    post: operations["missingSweep"];
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/v1/models/{model}/structure": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    /**
     * An outline of the circuit, to draw
     * @description Its parts from the root down, nearest first. A part is one node, or a whole layer of like nodes.
     */
    post: operations["structure"];
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/v1/models/{model}/graph": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    /**
     * The graph of a network, to draw
     * @description A node is one variable, or a cluster of them. In a directed graph, edges lead from parent to child. The example needs a model `example` trained with `{"dataset":"penguins","learner":"bayesian-network","options":{"parents":{"island":["species"],"sex":["species"]}}}`.
     */
    post: operations["graph"];
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/v1/models/{model}/support-features": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    /**
     * Which of a row's values speak for its likeliest class, and the fewest that outweigh the rest
     * @description Probabilities are exact. `selected` is the smallest set of supporting values that gives the same class beside all the opposing ones. It always suffices, and `exact` says whether it is proven smallest.
     */
    post: operations["supportFeatures"];
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/v1/models/{model}/compress": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    /**
     * Prune a circuit to a size or to a loss of likelihood
     * @description A job that adds to `saveAs` the circuit without the edges that fewest rows take. Without `rows` or `dataset`, it goes by the rows that the circuit itself expects. Send one of `share`, `maxEdges` and `maxLoss`.
     */
    post: operations["compress"];
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/v1/models/{model}/compile": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    /**
     * Turn a network or a continuous mixture into a circuit, or approximate constraints with loops
     * @description A job that adds the new model to `saveAs`. It fails with `limit-exceeded` if the budget is too small. A continuous mixture is made again with any number of `points`, which are optimised if rows are sent. Linear constraints with loops become an approximate model, by ReCoIn, whose answers are not exact. The example needs a model `example` trained with `{"dataset":"penguins","learner":"bayesian-network","options":{"parents":{"island":["species"],"sex":["species"]}}}`.
     */
    post: operations["compile"];
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/v1/models/{model}/update": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    /**
     * Learn on from new rows, and add the next version
     * @description Earlier rows keep their weight unless `forget` discounts them. The version that is named stays as it is.
     */
    post: operations["update"];
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/v1/models/{model}/characteristic-function": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    /**
     * The expectation of exp(i t · x) at each vector of frequencies
     * @description Exact. A category counts as its position from 0, and a date as days since 1970.
     */
    post: operations["characteristicFunction"];
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/v1/models/{model}/moments": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    /**
     * The expectation of products of powers of the columns
     * @description Exact. A category counts as its position from 0, and a date as days since 1970.
     */
    post: operations["moments"];
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/v1/models/{model}/model-count": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    /**
     * How many rows the model allows
     * @description Exact, for a deterministic circuit over finite columns. Without rows there is one result, for the whole model. With rows there is one for each, which counts the ways to fill its gaps. For an unsatisfiable formula it is 0. The example needs a model `example` trained with `{"dataset":"penguins","learner":"psdd","exclude":["culmen_length_mm","culmen_depth_mm","flipper_length_mm","body_mass_g"],"options":{"rules":["if species = Gentoo then island = Biscoe"]}}`.
     */
    post: operations["modelCount"];
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/v1/models/{model}/multiply": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    /**
     * Multiply a model by another, or by rules
     * @description A job that adds to `saveAs` the product, scaled to add up to 1. Columns and categories are matched by name. Each model must be structured decomposable, over categories or a few whole numbers. The example needs a model `example` trained with `{"dataset":"penguins","learner":"chow-liu","exclude":["culmen_length_mm","culmen_depth_mm","flipper_length_mm","body_mass_g"]}`.
     */
    post: operations["multiply"];
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/v1/models/{model}/sum-out": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    /**
     * Remove columns from a model, and keep the distribution of the rest
     * @description A job that adds the marginal to `saveAs`. A PSDD is rebuilt as one, so that `mpe` stays exact, if the budget allows. Any other circuit loses the columns' leaves.
     */
    post: operations["sumOut"];
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/v1/models/{model}/cardinality": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    /**
     * Distribution of the number of picks from a group of columns, given each row
     * @description Exact. The row's own cells in the group count too.
     */
    post: operations["cardinality"];
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/v1/models/{model}/map": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    /**
     * A road map, to draw
     * @description The nodes, edges and regions of an imported map, or of the map that a model of routes was trained on.
     */
    post: operations["map"];
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/v1/models/{model}/generate": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    /**
     * New rows from a decoder
     * @description Draws codes exactly from an autoencoding circuit's own distribution over them, and decodes each. The example needs a model `example` trained with `{"dataset":"penguins","learner":"autoencoding-circuit","options":{"units":8,"epochs":10}}`.
     */
    post: operations["generate"];
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/v1/models/{model}/novelty": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    /**
     * How unusual each row's code is
     * @description The exact density of the row's code under an autoencoding circuit, beside those of its validation rows. The example needs a model `example` trained with `{"dataset":"penguins","learner":"autoencoding-circuit","options":{"units":8,"epochs":10}}`.
     */
    post: operations["novelty"];
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/v1/models/{model}/distil": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    /**
     * Turn a VAE into an autoencoding circuit, with no data
     * @description A job that adds to `saveAs` a circuit that has learned from rows which the VAE makes up. Its code is as long as the VAE's, and it copes with gaps. The example needs a model `example` trained with `{"dataset":"penguins","learner":"vae","options":{"hiddenLayers":[16],"epochs":20}}`.
     */
    post: operations["distil"];
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/v1/models/{model}/blend": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    /**
     * A grid of blends of four rows
     * @description Decodes cos p (cos q z1 + sin q z2) + sin p (cos q z3 + sin q z4), for the four rows' codes, as both angles go round. The rows themselves come back where each angle is 0 or a right angle. The example needs a model `example` trained with `{"dataset":"penguins","learner":"real-nvp","exclude":["species","island","sex"],"options":{"hiddenLayers":[8],"epochs":10}}`.
     */
    post: operations["blend"];
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/v1/models/{model}/vary": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    /**
     * Variations on each row
     * @description Conceptual compression: keeps the end of the row's code, its coarse scales, and draws the rest again. The example needs a model `example` trained with `{"dataset":"penguins","learner":"real-nvp","exclude":["species","island","sex"],"options":{"hiddenLayers":[8],"epochs":10}}`.
     */
    post: operations["vary"];
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/v1/models/{model}/predict": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    /**
     * The labels of each row
     * @description From the row's features, which may have gaps. Its own labels are ignored. The example needs a model `example` trained with `{"dataset":"penguins","learner":"multi-label","options":{"targets":["sex"],"pipeline":"baseline"}}`.
     */
    post: operations["predict"];
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/v1/models/{model}/analyse": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    /**
     * The partition function of a model of linear constraints, its graph, and which solver takes it
     * @description It also answers the queries that came with the model's file.
     */
    post: operations["analyse"];
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/v1/models/{model}/sample-quality": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    /**
     * Validity, uniqueness and novelty of generated molecules
     * @description Draws the molecules that `sample` would with this seed, and measures them before and after repair. The example needs a model `example` trained with `{"dataset":"molecules","learner":"graph-spn","seed":1}` on the table `"smiles\nCCO\nCCN\nCC=O\nCOC\nCC#N\nC1CC1\nOCCO\nCC(C)O\n"`.
     */
    post: operations["sampleQuality"];
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/v1/jobs": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    /** List the jobs */
    get: operations["listJobs"];
    put?: never;
    post?: never;
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/v1/jobs/{id}": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    /** Poll a job, or wait for it to end */
    get: operations["getJob"];
    put?: never;
    post?: never;
    /**
     * Forget a job and its results
     * @description An unfinished job is stopped. A model that it made stays.
     */
    delete: operations["deleteJob"];
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/v1/jobs/{id}/cancel": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    /**
     * Stop a job
     * @description A reader may stop only the jobs that its own key started.
     */
    post: operations["cancelJob"];
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/v1/jobs/{id}/events": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    /**
     * Follow a job as server-sent events
     * @description `progress` events carry `{status, fraction, message}`. The last event, `done`, carries the job.
     */
    get: operations["watchJob"];
    put?: never;
    post?: never;
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/v1/jobs/{id}/result": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    /**
     * Read a job's results
     * @description JSON comes in pages. NDJSON, CSV, Parquet and Arrow, chosen with `Accept`, stream all results.
     */
    get: operations["getJobResult"];
    put?: never;
    post?: never;
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/v2": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    /** Describe the server */
    get: operations["v2Server"];
    put?: never;
    post?: never;
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/v2/health/live": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    /** Whether the process is answering */
    get: operations["v2Live"];
    put?: never;
    post?: never;
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/v2/health/ready": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    /** Whether it can take work */
    get: operations["v2Ready"];
    put?: never;
    post?: never;
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/v2/models/{name}": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    /** Describe a model's tensors */
    get: operations["v2Model"];
    put?: never;
    post?: never;
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/v2/models/{name}/ready": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    /** Open a model, to show that it works */
    get: operations["v2ModelReady"];
    put?: never;
    post?: never;
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/v2/models/{name}/infer": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    /** Run an operation on tensors */
    post: operations["v2ModelInfer"];
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/v2/models/{name}/versions/{version}": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    /** Describe a model's tensors */
    get: operations["v2Version"];
    put?: never;
    post?: never;
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/v2/models/{name}/versions/{version}/ready": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    /** Open a model, to show that it works */
    get: operations["v2VersionReady"];
    put?: never;
    post?: never;
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/v2/models/{name}/versions/{version}/infer": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    /** Run an operation on tensors */
    post: operations["v2VersionInfer"];
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/health/live": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    /** Whether the process is answering */
    get: operations["live"];
    put?: never;
    post?: never;
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/health/ready": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    /** Whether it can take work */
    get: operations["ready"];
    put?: never;
    post?: never;
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/metrics": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    /** Metrics for Prometheus */
    get: operations["metrics"];
    put?: never;
    post?: never;
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  "/v1/models/{name}/import": {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    /**
     * Add a version from a file
     * @description The format is recognised from the content. Name it only where that is not enough.
     */
    post: operations["importModel"];
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
}
export type webhooks = Record<string, never>;
export interface components {
  schemas: {
    /** Dataset */
    Dataset: {
      /** @description A name and a version number, such as `penguins@3` */
      dataset: string;
      /** @description Letters, digits, `.`, `_` and `-` */
      name: string;
      version: number;
      /** @description Of a private dataset, only the columns' names are shown */
      private?: boolean;
      rows?: number;
      columns: ({
        name: string;
        /** @enum {unknown} */
        type: "categorical" | "integer" | "real" | "date" | "text" | "tensor" | "graph";
        categories?: string[];
        /** @description A number, a category or a date. */
        min?: number | string;
        /** @description A number, a category or a date. */
        max?: number | string;
        /** @description Whether dates carry a time of day. */
        time?: boolean;
        /** @description Of a tensor. An image is [height, width] or [height, width, channels]. */
        shape?: number[];
        /**
         * @description What a tensor holds.
         * @enum {unknown}
         */
        element?: "integer" | "real";
      } | {
        name: string;
      })[];
      warnings?: string[];
      /** Format: date-time */
      createdAt: string;
    };
    /** Problem */
    Problem: {
      type: string;
      title: string;
      status: number;
      /** @description Stable, and more may be added: malformed-request, malformed-file, unauthorized, forbidden, forbidden-host, forbidden-origin, private-dataset, not-found, limit-exceeded, invalid-request, invalid-dataset, invalid-model, unknown-column, unknown-category, invalid-value, impossible-evidence, unsupported-operation, unbound-feature, domain-not-found, idempotency-key-reused, already-exists, in-use, alias-moved, no-result, private-content, budget-exhausted, cancelled, rate-limited, overloaded, timed-out, worker-died, shutting-down, not-ready, database-unavailable, interrupted, storage-full, corrupt-data, internal */
      code: string;
      /** @description What to change */
      detail: string;
      /** @description As in the header `X-Request-Id` and in the server's log */
      requestId: string;
    };
    /**
     * Privacy
     * @description The guarantee of a model that dp-train made here
     */
    Privacy: {
      epsilon: number;
      delta: number;
      /** @description `row`, or `person` with an identifier */
      protectedUnit: string;
      /** @enum {unknown} */
      accounting: "pure" | "zcdp";
      rho?: number;
      identifier?: string;
      maxRowsPerPerson?: number;
      /** @description The tables that the guarantee makes hard to tell apart */
      neighbours: string;
      spend: {
        step: string;
        mechanism: string;
        epsilon: number;
        rho?: number;
      }[];
      /** @description A name and a version number, such as `penguins@3` */
      dataset: string;
      job: string;
    };
    /** Model */
    Model: {
      /** @description A name and a version number, such as `penguins@3` */
      model: string;
      /** @description Letters, digits, `.`, `_` and `-` */
      name: string;
      version: number;
      kind: string;
      columns: {
        name: string;
        /** @enum {unknown} */
        type: "categorical" | "integer" | "real" | "date" | "text" | "tensor" | "graph";
        categories?: string[];
        /** @description A number, a category or a date. */
        min?: number | string;
        /** @description A number, a category or a date. */
        max?: number | string;
        /** @description Whether dates carry a time of day. */
        time?: boolean;
        /** @description Of a tensor. An image is [height, width] or [height, width, channels]. */
        shape?: number[];
        /**
         * @description What a tensor holds.
         * @enum {unknown}
         */
        element?: "integer" | "real";
        /** @description The elements of a tensor that the model lacks. */
        absent?: string[];
      }[];
      /** @description The operations that this model offers */
      operations: string[];
      /** @description Structural properties, worked out when the model entered the registry */
      properties: {
        [key: string]: unknown;
      };
      /** @description Counts of its parts, and the `bytes` of its file */
      size: {
        [key: string]: unknown;
      };
      /** @description What training measured */
      metrics: {
        [key: string]: unknown;
      };
      /** @description The request and data that it was learned from, or the files that it was imported from */
      lineage: {
        [key: string]: unknown;
      };
      privacy?: components["schemas"]["Privacy"];
      aliases: string[];
      /** @description By alias, where any pins one */
      pinnedPredictors?: {
        [key: string]: string;
      };
      /** @description Its users' own notes */
      tags: {
        [key: string]: string;
      };
      /** Format: date-time */
      createdAt: string;
    };
    /** Job */
    Job: {
      id: string;
      operation: string;
      /** @description The version that answers. For training, the bare name until it has succeeded. */
      model: string;
      /** @description A name and a version number, such as `penguins@3` */
      dataset?: string;
      /** @enum {unknown} */
      status: "queued" | "running" | "succeeded" | "failed" | "cancelled";
      progress: {
        fraction: number;
        message: string;
        /** @description While a circuit trains: its learning curve so far, as in `metrics` */
        curve?: Record<string, never>[];
      };
      /** Format: date-time */
      createdAt: string;
      startedAt: string | null;
      finishedAt: string | null;
      result?: {
        /** @description A name and a version number, such as `penguins@3` */
        model?: string;
        /** @description The rules that `hide.simulate` drew */
        mechanism?: {
          column: string;
          /** @description Of being hidden. */
          chance: number;
          /** @description What the row must hold, before any of it is hidden. */
          when?: {
            [key: string]: unknown;
          };
        }[];
        /** @description A name and a version number, such as `penguins@3` */
        predictor?: string;
        /** @description A label for each of the predictor's outputs */
        outputs?: string[];
        /** @description A name and a version number, such as `penguins@3` */
        other?: string;
        /** @description Names the model's contents, the kind of code and its nodes. */
        codeLayout?: string;
        /** @description Rows below this were flagged. */
        minLogDensity?: number;
        /** @description What training measured */
        metrics?: {
          [key: string]: unknown;
        };
        privacy?: components["schemas"]["Privacy"];
        /** @description The answer of an operation that sums its rows up */
        summary?: {
          [key: string]: unknown;
        };
        rows?: number;
        failedRows?: number;
        warnings?: string[];
      };
      error?: {
        /** @description Stable, and more may be added: malformed-request, malformed-file, unauthorized, forbidden, forbidden-host, forbidden-origin, private-dataset, not-found, limit-exceeded, invalid-request, invalid-dataset, invalid-model, unknown-column, unknown-category, invalid-value, impossible-evidence, unsupported-operation, unbound-feature, domain-not-found, idempotency-key-reused, already-exists, in-use, alias-moved, no-result, private-content, budget-exhausted, cancelled, rate-limited, overloaded, timed-out, worker-died, shutting-down, not-ready, database-unavailable, interrupted, storage-full, corrupt-data, internal */
        code: string;
        message: string;
      };
    };
    /** RowFailure */
    RowFailure: {
      error: {
        /** @description Stable, and more may be added: malformed-request, malformed-file, unauthorized, forbidden, forbidden-host, forbidden-origin, private-dataset, not-found, limit-exceeded, invalid-request, invalid-dataset, invalid-model, unknown-column, unknown-category, invalid-value, impossible-evidence, unsupported-operation, unbound-feature, domain-not-found, idempotency-key-reused, already-exists, in-use, alias-moved, no-result, private-content, budget-exhausted, cancelled, rate-limited, overloaded, timed-out, worker-died, shutting-down, not-ready, database-unavailable, interrupted, storage-full, corrupt-data, internal */
        code: string;
        column?: string;
        message: string;
      };
    };
  };
  responses: never;
  parameters: never;
  requestBodies: never;
  headers: never;
  pathItems: never;
}
export type $defs = Record<string, never>;
export interface operations {
  listDatasets: {
    parameters: {
      query?: {
        /** @description The most to return; 100 by default */
        limit?: number;
        /** @description The `next` of the page before */
        cursor?: string;
      };
      header?: never;
      path?: never;
      cookie?: never;
    };
    requestBody?: never;
    responses: {
      /** @description By name, then by version */
      200: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/json": {
            items: components["schemas"]["Dataset"][];
            next: string | null;
          };
        };
      };
      /** @description A mistake in the request */
      "4XX": {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/problem+json": components["schemas"]["Problem"];
        };
      };
      /** @description The server cannot answer now */
      "5XX": {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/problem+json": components["schemas"]["Problem"];
        };
      };
    };
  };
  getDataset: {
    parameters: {
      query?: never;
      header?: never;
      path: {
        /**
         * @description `name@3`, or a bare name for its newest version
         * @example penguins
         */
        dataset: string;
      };
      cookie?: never;
    };
    requestBody?: never;
    responses: {
      /** @description The version */
      200: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/json": components["schemas"]["Dataset"];
        };
      };
      /** @description A mistake in the request */
      "4XX": {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/problem+json": components["schemas"]["Problem"];
        };
      };
      /** @description The server cannot answer now */
      "5XX": {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/problem+json": components["schemas"]["Problem"];
        };
      };
    };
  };
  uploadDataset: {
    parameters: {
      query?: {
        /** @description Whether the first row names the columns */
        header?: boolean;
        /** @description The character between cells */
        delimiter?: string;
        /** @description The decimal mark */
        decimal?: "." | ",";
        /** @description The cells that are gaps; by default the empty cell, NA, NaN and ? */
        missing?: string[];
        /** @description Also read the other usual markers as gaps, such as N/A, null, - and "unknown" */
        guessMissing?: boolean;
        /** @description The thousands separator */
        thousands?: "," | "." | "'" | "space" | "none";
        /** @description How dates are written, such as dd/MM/yyyy */
        dateFormat?: string[];
        /** @description Puts labels in one letter case */
        case?: "lower" | "upper";
        /** @description The encoding of text, such as windows-1252 or shift_jis */
        encoding?: string;
        /** @description How many lines or rows are above the table */
        skipRows?: number;
        /** @description How many rows of totals or notes are below the table */
        skipFooter?: number;
        /** @description What becomes of a row of the wrong width */
        ragged?: "fill" | "skip";
        /** @description What becomes of a row of empty cells */
        emptyRows?: "keep" | "skip";
        /** @description A workbook's sheet, by its name or its position from 1 */
        sheet?: string;
        /** @description The keys of JSON objects, or the arrays of an npz file, to read */
        keys?: string[];
        /** @description Columns of lists of numbers to read as tensors */
        tensor?: string[];
        /** @description Give each element of an image or an array a column of its own */
        flat?: boolean;
        /** @description The shape of each row of an array, such as 28x28 */
        shape?: string;
        /** @description Add a version if the name holds another file */
        replace?: boolean;
        /** @description Makes the dataset private, with this lifetime budget. `header` must then be stated. */
        epsilon?: number;
        /** @description The lifetime budget of delta; 0 by default */
        delta?: number;
      };
      header?: never;
      path: {
        /**
         * @description Letters, digits, `.`, `_` and `-`
         * @example pets
         */
        dataset: string;
      };
      cookie?: never;
    };
    requestBody: {
      content: {
        /**
         * @example animal,weight_kg
         *     cat,4.2
         *     dog,21.5
         *     cat,
         */
        "application/octet-stream": string;
        "multipart/form-data": {
          /** Format: binary */
          file: string;
          /** Format: binary */
          labels?: string;
        };
      };
    };
    responses: {
      /** @description The newest version holds this very file already */
      200: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/json": components["schemas"]["Dataset"];
        };
      };
      /** @description The new version */
      201: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/json": components["schemas"]["Dataset"];
        };
      };
      /** @description A mistake in the request */
      "4XX": {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/problem+json": components["schemas"]["Problem"];
        };
      };
      /** @description The server cannot answer now */
      "5XX": {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/problem+json": components["schemas"]["Problem"];
        };
      };
    };
  };
  deleteDataset: {
    parameters: {
      query?: {
        /** @description Delete every version of the name */
        all?: boolean;
      };
      header?: never;
      path: {
        /**
         * @description `name@3`, or a bare name for its newest version
         * @example pets
         */
        dataset: string;
      };
      cookie?: never;
    };
    requestBody?: never;
    responses: {
      /** @description Deleted */
      204: {
        headers: {
          [name: string]: unknown;
        };
        content?: never;
      };
      /** @description A mistake in the request */
      "4XX": {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/problem+json": components["schemas"]["Problem"];
        };
      };
      /** @description The server cannot answer now */
      "5XX": {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/problem+json": components["schemas"]["Problem"];
        };
      };
    };
  };
  listDatasetRows: {
    parameters: {
      query?: {
        /** @description The most to return; 100 by default */
        limit?: number;
        /** @description The `next` of the page before */
        cursor?: string;
      };
      header?: never;
      path: {
        /**
         * @description `name@3`, or a bare name for its newest version
         * @example penguins
         */
        dataset: string;
      };
      cookie?: never;
    };
    requestBody?: never;
    responses: {
      /** @description Rows in the order of the file */
      200: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/json": {
            /** @description A name and a version number, such as `penguins@3` */
            dataset: string;
            items: {
              [key: string]: unknown;
            }[];
            next: string | null;
          };
        };
      };
      /** @description A mistake in the request */
      "4XX": {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/problem+json": components["schemas"]["Problem"];
        };
      };
      /** @description The server cannot answer now */
      "5XX": {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/problem+json": components["schemas"]["Problem"];
        };
      };
    };
  };
  getBudget: {
    parameters: {
      query?: never;
      header?: never;
      path: {
        /**
         * @description `name@3`, or a bare name for its newest version
         * @example penguins
         */
        dataset: string;
      };
      cookie?: never;
    };
    requestBody?: never;
    responses: {
      /** @description The budget */
      200: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/json": {
            epsilon: {
              total: number | null;
              spent: number;
              remaining: number | null;
            };
            delta: {
              total: number | null;
              spent: number;
              remaining: number | null;
            };
            /** @description Oldest first */
            charges: {
              job: string;
              /** @description The version that it paid for, or the bare name if the job has made none */
              model: string;
              /** @description A name and a version number, such as `penguins@3` */
              dataset: string;
              epsilon: number;
              delta: number;
              /** @description `row`, or `person` with an identifier */
              protectedUnit: string;
              /** Format: date-time */
              at: string;
              actor: string | null;
              /** @enum {unknown} */
              outcome: "pending" | "succeeded" | "failed" | "cancelled";
            }[];
          };
        };
      };
      /** @description A mistake in the request */
      "4XX": {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/problem+json": components["schemas"]["Problem"];
        };
      };
      /** @description The server cannot answer now */
      "5XX": {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/problem+json": components["schemas"]["Problem"];
        };
      };
    };
  };
  listModels: {
    parameters: {
      query?: {
        /** @description The most to return; 100 by default */
        limit?: number;
        /** @description The `next` of the page before */
        cursor?: string;
      };
      header?: never;
      path?: never;
      cookie?: never;
    };
    requestBody?: never;
    responses: {
      /** @description For each name, the version that it stands for */
      200: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/json": {
            items: components["schemas"]["Model"][];
            next: string | null;
          };
        };
      };
      /** @description A mistake in the request */
      "4XX": {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/problem+json": components["schemas"]["Problem"];
        };
      };
      /** @description The server cannot answer now */
      "5XX": {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/problem+json": components["schemas"]["Problem"];
        };
      };
    };
  };
  getModel: {
    parameters: {
      query?: never;
      header?: never;
      path: {
        /**
         * @description `name@3`, `name@alias`, or a bare name: its alias `default` if it has one, else its newest version
         * @example penguins
         */
        model: string;
      };
      cookie?: never;
    };
    requestBody?: never;
    responses: {
      /** @description The version */
      200: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/json": components["schemas"]["Model"];
        };
      };
      /** @description A mistake in the request */
      "4XX": {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/problem+json": components["schemas"]["Problem"];
        };
      };
      /** @description The server cannot answer now */
      "5XX": {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/problem+json": components["schemas"]["Problem"];
        };
      };
    };
  };
  deleteModel: {
    parameters: {
      query?: {
        /** @description Needed with a bare name */
        all?: boolean;
      };
      header?: never;
      path: {
        /**
         * @description `name@3`, `name@alias`, or a bare name: its alias `default` if it has one, else its newest version
         * @example coin@1
         */
        model: string;
      };
      cookie?: never;
    };
    requestBody?: never;
    responses: {
      /** @description Deleted */
      204: {
        headers: {
          [name: string]: unknown;
        };
        content?: never;
      };
      /** @description A mistake in the request */
      "4XX": {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/problem+json": components["schemas"]["Problem"];
        };
      };
      /** @description The server cannot answer now */
      "5XX": {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/problem+json": components["schemas"]["Problem"];
        };
      };
    };
  };
  listVersions: {
    parameters: {
      query?: {
        /** @description The most to return; 100 by default */
        limit?: number;
        /** @description The `next` of the page before */
        cursor?: string;
      };
      header?: never;
      path: {
        /**
         * @description Letters, digits, `.`, `_` and `-`
         * @example penguins
         */
        name: string;
      };
      cookie?: never;
    };
    requestBody?: never;
    responses: {
      /** @description Oldest first */
      200: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/json": {
            items: components["schemas"]["Model"][];
            next: string | null;
          };
        };
      };
      /** @description A mistake in the request */
      "4XX": {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/problem+json": components["schemas"]["Problem"];
        };
      };
      /** @description The server cannot answer now */
      "5XX": {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/problem+json": components["schemas"]["Problem"];
        };
      };
    };
  };
  setTags: {
    parameters: {
      query?: never;
      header?: never;
      path: {
        /**
         * @description `name@3`, `name@alias`, or a bare name: its alias `default` if it has one, else its newest version
         * @example penguins
         */
        model: string;
      };
      cookie?: never;
    };
    requestBody: {
      content: {
        /**
         * @example {
         *       "tags": {
         *         "owner": "risk-team"
         *       }
         *     }
         */
        "application/json": {
          /** @description Text by name */
          tags: {
            [key: string]: string;
          };
        };
      };
    };
    responses: {
      /** @description The version */
      200: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/json": components["schemas"]["Model"];
        };
      };
      /** @description A mistake in the request */
      "4XX": {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/problem+json": components["schemas"]["Problem"];
        };
      };
      /** @description The server cannot answer now */
      "5XX": {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/problem+json": components["schemas"]["Problem"];
        };
      };
    };
  };
  setAlias: {
    parameters: {
      query?: never;
      header?: never;
      path: {
        /**
         * @description Letters, digits, `.`, `_` and `-`
         * @example penguins
         */
        name: string;
        /**
         * @description A name that is not a number
         * @example live
         */
        alias: string;
      };
      cookie?: never;
    };
    requestBody: {
      content: {
        /**
         * @example {
         *       "version": 1
         *     }
         */
        "application/json": {
          version: number;
          /** @description `name@3`, `name@alias`, or a bare name: its alias `default` if it has one, else its newest version */
          predictor?: string;
          /** @description Refuse unless the alias is at this version now */
          ifVersion?: number;
        };
      };
    };
    responses: {
      /** @description The alias */
      200: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/json": {
            /** @description A name and a version number, such as `penguins@3` */
            model: string;
            /** @description Letters, digits, `.`, `_` and `-` */
            name: string;
            /** @description A name that is not a number */
            alias: string;
            version: number;
            /** @description A name and a version number, such as `penguins@3` */
            predictor?: string;
          };
        };
      };
      /** @description A mistake in the request */
      "4XX": {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/problem+json": components["schemas"]["Problem"];
        };
      };
      /** @description The server cannot answer now */
      "5XX": {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/problem+json": components["schemas"]["Problem"];
        };
      };
    };
  };
  deleteAlias: {
    parameters: {
      query?: never;
      header?: never;
      path: {
        /**
         * @description Letters, digits, `.`, `_` and `-`
         * @example penguins
         */
        name: string;
        /**
         * @description A name that is not a number
         * @example live
         */
        alias: string;
      };
      cookie?: never;
    };
    requestBody?: never;
    responses: {
      /** @description Removed */
      204: {
        headers: {
          [name: string]: unknown;
        };
        content?: never;
      };
      /** @description A mistake in the request */
      "4XX": {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/problem+json": components["schemas"]["Problem"];
        };
      };
      /** @description The server cannot answer now */
      "5XX": {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/problem+json": components["schemas"]["Problem"];
        };
      };
    };
  };
  exportModel: {
    parameters: {
      query?: {
        /**
         * @description `native`: The lossless file of any model, in the safetensors layout
         *
         *     `native-without-rows`: The native file, less the training rows that a learned model keeps to calibrate its p-values
         *
         *     `circuit-json`: A circuit written by hand, as a list of nodes
         *
         *     `xgboost`: A forest from XGBoost's `save_model`, as JSON or UBJSON
         *
         *     `lightgbm`: A forest from LightGBM's `save_model`, as text
         *
         *     `linear-json`: A linear or logistic regression, as its coefficients by name
         *
         *     `psdd`: A probabilistic sentential decision diagram: a .psdd file with its .vtree
         *
         *     `regression-circuit`: A predictor of numbers: a .circuit file with its .vtree
         *
         *     `logistic-circuit`: A predictor of classes: a .circuit file with its .vtree
         *
         *     `vtree`: The .vtree that goes with a circuit's export as psdd
         *
         *     `spflow-text`: A circuit as SPFlow's equation
         *
         *     `spflow-json`: A circuit as SPFlow's nested JSON
         *
         *     `deeprob-json`: A circuit as deeprob-kit's graph in JSON
         *
         *     `jpc`: A circuit of ProbabilisticCircuits.jl
         *
         *     `dot`: A drawing of a circuit for Graphviz, for export only
         *
         *     `bif`: A Bayesian network in the Bayesian Interchange Format
         *
         *     `xmlbif`: A Bayesian network in XMLBIF 0.3
         *
         *     `uai`: A Bayesian or Markov network of the UAI competitions, perhaps with an evidence file
         *
         *     `cnf`: A DIMACS formula, with or without a .vtree, as the uniform model of its solutions
         *
         *     `dnf`: The same for a file whose lines are terms, of which one must hold
         *
         *     `sdd`: A sentential decision diagram: a .sdd file with its .vtree
         *
         *     `sdd-vtree`: The .vtree that goes with a model's export as sdd
         *
         *     `sbn-archive`: A tar archive of a structured network's clusters and their .sdd constraints
         *
         *     `road-map-json`: A road map with its coordinates and regions
         *
         *     `edge-list`: A road map as CSV, with a line for each edge
         *
         *     `constraints-json`: Bounded reals and Booleans with linear rules and weights, for writing by hand
         *
         *     `pywmi`: A density file of pywmi
         */
        format?: "native" | "native-without-rows" | "circuit-json" | "xgboost" | "lightgbm" | "linear-json" | "psdd" | "regression-circuit" | "logistic-circuit" | "vtree" | "spflow-text" | "spflow-json" | "deeprob-json" | "jpc" | "dot" | "bif" | "xmlbif" | "uai" | "cnf" | "dnf" | "sdd" | "sdd-vtree" | "sbn-archive" | "road-map-json" | "edge-list" | "constraints-json" | "pywmi";
      };
      header?: never;
      path: {
        /**
         * @description `name@3`, `name@alias`, or a bare name: its alias `default` if it has one, else its newest version
         * @example penguins
         */
        model: string;
      };
      cookie?: never;
    };
    requestBody?: never;
    responses: {
      /** @description The file */
      200: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/octet-stream": string;
          "application/json": string;
          "text/plain": string;
          "text/vnd.graphviz": string;
          "application/xml": string;
          "application/x-tar": string;
          "text/csv": string;
        };
      };
      /** @description A mistake in the request */
      "4XX": {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/problem+json": components["schemas"]["Problem"];
        };
      };
      /** @description The server cannot answer now */
      "5XX": {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/problem+json": components["schemas"]["Problem"];
        };
      };
    };
  };
  train: {
    parameters: {
      query?: never;
      header?: {
        /** @description `respond-async` asks for a job. `wait=30` waits that many seconds for it to end. */
        prefer?: string;
        /** @description A repeat with this key returns the first job */
        "idempotency-key"?: string;
      };
      path: {
        /**
         * @description Letters, digits, `.`, `_` and `-`
         * @example birds
         */
        name: string;
      };
      cookie?: never;
    };
    requestBody: {
      content: {
        /**
         * @example {
         *       "dataset": "penguins",
         *       "timeLimitSeconds": 5
         *     }
         */
        "application/json": {
          /** @description `name@3`, or a bare name for its newest version */
          dataset: string;
          /**
           * @default auto
           * @enum {unknown}
           */
          learner?: "auto" | "hclt" | "learn-spn" | "chow-liu" | "rat-spn" | "independent" | "boosted-trees" | "linear" | "conformant-naive-bayes" | "regression-circuit" | "logistic-circuit" | "online-spn" | "bayesian-spn" | "characteristic-circuit" | "bayesian-network" | "psdd" | "n-choose-k" | "structured-bayesian-network" | "structured-naive-bayes" | "routes" | "focs" | "structured-output" | "autoencoding-circuit" | "continuous-mixture" | "vae" | "real-nvp" | "multi-label" | "graph-spn";
          /** @description The learner's options. GET /v1/learners has their schemas. */
          options?: {
            [key: string]: unknown;
          };
          /** @description `name@3`, or a bare name for its newest version */
          validation?: string;
          /** @description The column that matters most */
          target?: string;
          /** @description Merged by name over the inferred columns */
          columns?: {
            name: string;
            /** @enum {unknown} */
            type?: "categorical" | "integer" | "real" | "date" | "text" | "tensor" | "graph";
            categories?: string[];
            /** @description A number, a category or a date. */
            min?: number | string;
            /** @description A number, a category or a date. */
            max?: number | string;
            /** @description Whether dates carry a time of day. */
            time?: boolean;
            /** @description Of a tensor. An image is [height, width] or [height, width, channels]. */
            shape?: number[];
            /**
             * @description What a tensor holds.
             * @enum {unknown}
             */
            element?: "integer" | "real";
          }[];
          /** @description Columns to leave out */
          exclude?: string[];
          /** @description The same request with the same seed gives the same answer. */
          seed?: number;
          /**
           * @description How long the work may take.
           * @default 60
           */
          timeLimitSeconds?: number;
        };
      };
    };
    responses: {
      /** @description The job, which ended within `wait` */
      200: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/json": components["schemas"]["Job"];
        };
      };
      /** @description The job, whose address is in `Location` */
      202: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/json": components["schemas"]["Job"];
        };
      };
      /** @description A mistake in the request */
      "4XX": {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/problem+json": components["schemas"]["Problem"];
        };
      };
      /** @description The server cannot answer now */
      "5XX": {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/problem+json": components["schemas"]["Problem"];
        };
      };
    };
  };
  dpTrain: {
    parameters: {
      query?: never;
      header?: {
        /** @description `respond-async` asks for a job. `wait=30` waits that many seconds for it to end. */
        prefer?: string;
        /** @description A repeat with this key returns the first job */
        "idempotency-key"?: string;
      };
      path: {
        /**
         * @description Letters, digits, `.`, `_` and `-`
         * @example private-birds
         */
        name: string;
      };
      cookie?: never;
    };
    requestBody: {
      content: {
        /**
         * @example {
         *       "dataset": "penguins",
         *       "epsilon": 1,
         *       "columns": [
         *         {
         *           "name": "body_mass_g",
         *           "type": "real",
         *           "min": 0,
         *           "max": 10000
         *         }
         *       ]
         *     }
         */
        "application/json": {
          /** @description `name@3`, or a bare name for its newest version */
          dataset: string;
          /** @description What to spend. It is charged when the job is accepted, and never refunded. */
          epsilon: number;
          /** @description Above 0, the noise is Gaussian and the accounting zCDP */
          delta?: number;
          /** @description The public domain of each column to model */
          columns?: {
            name: string;
            /** @enum {unknown} */
            type?: "categorical" | "integer" | "real" | "date" | "text";
            categories?: string[];
            /** @description A number, a category or a date. */
            min?: number | string;
            /** @description A number, a category or a date. */
            max?: number | string;
            /** @description Whether dates carry a time of day. */
            time?: boolean;
          }[];
          /** @description A public dataset whose columns give domains */
          columnsFrom?: string;
          /** @description For the rest */
          defaultColumn?: {
            /** @enum {unknown} */
            type?: "categorical" | "integer" | "real" | "date" | "text";
            categories?: string[];
            /** @description A number, a category or a date. */
            min?: number | string;
            /** @description A number, a category or a date. */
            max?: number | string;
            /** @description Whether dates carry a time of day. */
            time?: boolean;
          };
          /** @description The part of `epsilon` to spend on finding the domains that are not declared */
          domainEpsilon?: number;
          /** @description The column that matters most */
          target?: string;
          /** @description Columns to leave out */
          exclude?: string[];
          /** @description The column that says whose each row is */
          identifier?: string;
          /**
           * @description Further rows are left out
           * @default 1
           */
          maxRowsPerPerson?: number;
          /**
           * @default auto
           * @enum {unknown}
           */
          learner?: "auto" | "dp-spn" | "dp-tree";
          /** @description The learner's options. GET /v1/learners has their schemas. */
          options?: {
            [key: string]: unknown;
          };
          /** @description Check the request and show its plan, without a job or a charge */
          dryRun?: boolean;
        };
      };
    };
    responses: {
      /** @description A dry run's plan, or a job that ended within `wait` */
      200: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/json": {
            /** @enum {boolean} */
            dryRun: true;
            /** @description A name and a version number, such as `penguins@3` */
            dataset: string;
            learner: string;
            epsilon: number;
            delta: number;
            /** @description `row`, or `person` with an identifier */
            protectedUnit: string;
            /** @description 0 when every domain is declared */
            domainEpsilon: number;
            identifier?: string;
            maxRowsPerPerson?: number;
            target?: string;
            /** @description What is missing from these would be found privately */
            columns: {
              name: string;
              /** @enum {unknown} */
              type?: "categorical" | "integer" | "real" | "date" | "text";
              categories?: string[];
              /** @description A number, a category or a date. */
              min?: number | string;
              /** @description A number, a category or a date. */
              max?: number | string;
              /** @description Whether dates carry a time of day. */
              time?: boolean;
            }[];
            leftOut: string[];
            /** @description As it would stand after the charge */
            budget: {
              epsilon: {
                total: number | null;
                spent: number;
                remaining: number | null;
              };
              delta: {
                total: number | null;
                spent: number;
                remaining: number | null;
              };
            };
          } | components["schemas"]["Job"];
        };
      };
      /** @description The job, whose address is in `Location` */
      202: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/json": components["schemas"]["Job"];
        };
      };
      /** @description A mistake in the request */
      "4XX": {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/problem+json": components["schemas"]["Problem"];
        };
      };
      /** @description The server cannot answer now */
      "5XX": {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/problem+json": components["schemas"]["Problem"];
        };
      };
    };
  };
  listLearners: {
    parameters: {
      query?: {
        /** @description The most to return; 100 by default */
        limit?: number;
        /** @description The `next` of the page before */
        cursor?: string;
      };
      header?: never;
      path?: never;
      cookie?: never;
    };
    requestBody?: never;
    responses: {
      /** @description The learners */
      200: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/json": {
            items: {
              name: string;
              summary: string;
              /** @description The routes that take it */
              actions: ("train" | "dp-train")[];
              /** @description The JSON Schema of its options */
              options: {
                [key: string]: unknown;
              };
              /** @description Its options under dp-train, if it serves both actions */
              dpTrainOptions?: {
                [key: string]: unknown;
              };
            }[];
            next: string | null;
          };
        };
      };
      /** @description A mistake in the request */
      "4XX": {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/problem+json": components["schemas"]["Problem"];
        };
      };
      /** @description The server cannot answer now */
      "5XX": {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/problem+json": components["schemas"]["Problem"];
        };
      };
    };
  };
  marginal: {
    parameters: {
      query?: never;
      header?: {
        /** @description `respond-async` asks for a job. `wait=30` waits that many seconds for it to end. */
        prefer?: string;
        /** @description A repeat with this key returns the first job */
        "idempotency-key"?: string;
      };
      path: {
        /**
         * @description `name@3`, `name@alias`, or a bare name: its alias `default` if it has one, else its newest version
         * @example penguins
         */
        model: string;
      };
      cookie?: never;
    };
    requestBody: {
      content: {
        /**
         * @example {
         *       "rows": [
         *         {
         *           "species": "Adelie",
         *           "body_mass_g": {
         *             "gte": 4000
         *           }
         *         }
         *       ]
         *     }
         */
        "application/json": {
          rows?: ({
            [key: string]: unknown;
          } | unknown[])[];
          /** @description The column names, when rows are arrays */
          header?: string[];
          /** @description `name@3`, or a bare name for its newest version */
          dataset?: string;
          /** @description Input columns to copy to each result's `keep` */
          keep?: string[];
          /** @description Adds credible intervals at this level, such as 0.9. For a model learned by `bayesian-spn`. */
          credible?: number;
          /**
           * @description Whether a category that the model lacks fails its row (the default) or counts as a gap.
           * @enum {unknown}
           */
          unknownCategories?: "error" | "missing";
          /** @description Respells input values first: `{column: {from: to}}`. */
          recode?: {
            [key: string]: {
              [key: string]: unknown;
            };
          };
          /**
           * @description `jointree` is for a structured network.
           * @enum {unknown}
           */
          engine?: "jointree";
          /**
           * @description For a model of routes: what trips list, if not what they did in training.
           * @enum {unknown}
           */
          layout?: "edges" | "nodes";
          /** @description For a model of graphs: each graph is the first nodes of one that may have more. */
          fragment?: boolean;
          /** @description For a model of graphs in the mode `rand`: picks the orders. By default 0. */
          orderSeed?: number;
        };
      };
    };
    responses: {
      /** @description The answer, or a job that ended within `wait` */
      200: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/json": {
            /** @description A name and a version number, such as `penguins@3` */
            model: string;
            results: (({
              /** @description A natural log. It is null when, and only when, the event is impossible. */
              logProbability: number | null;
              probability: number;
              /**
               * @description Set when this is a density, which may be above 1.
               * @enum {boolean}
               */
              density?: true;
              /** @description False when the answer is an approximation. */
              exact?: boolean;
              /** @description With `credible`: where the probability lies, across the posterior samples. */
              interval?: {
                low: number;
                high: number;
              };
              /** @description Set when trips were scored as so many valid pieces, each independent given the class. */
              tripPieces?: number;
              /** @description Each output's log-density given its parents. They add up to `logProbability`. Absent if an engine answers. */
              byTarget?: {
                [key: string]: unknown;
              };
              /**
               * @description Which engine answered for a `structured-output` model.
               * @enum {unknown}
               */
              engine?: "rin" | "particles" | "variational" | "grid" | "ancestral";
              /**
               * @description For a model of graphs, what has the probability. `canonical-form`: the graph in its canonical order, a lower bound on the chance of drawing it. `slots`: these cells in the first slots of the encoding, not anywhere in a graph. `as-numbered`: the graph with its nodes in the order given. `any-numbering`: one numbering of the graph, each being as likely. `subgraphs`: the same, where one subgraph is modelled and the rest is uniform.
               * @enum {unknown}
               */
              meaning?: "canonical-form" | "slots" | "as-numbered" | "any-numbering" | "subgraphs";
            } | components["schemas"]["RowFailure"]) & {
              keep?: {
                [key: string]: unknown;
              };
            })[];
            warnings?: string[];
          } | components["schemas"]["Job"];
        };
      };
      /** @description The job, whose address is in `Location` */
      202: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/json": components["schemas"]["Job"];
        };
      };
      /** @description A mistake in the request */
      "4XX": {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/problem+json": components["schemas"]["Problem"];
        };
      };
      /** @description The server cannot answer now */
      "5XX": {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/problem+json": components["schemas"]["Problem"];
        };
      };
    };
  };
  conditional: {
    parameters: {
      query?: never;
      header?: {
        /** @description `respond-async` asks for a job. `wait=30` waits that many seconds for it to end. */
        prefer?: string;
        /** @description A repeat with this key returns the first job */
        "idempotency-key"?: string;
      };
      path: {
        /**
         * @description `name@3`, `name@alias`, or a bare name: its alias `default` if it has one, else its newest version
         * @example penguins
         */
        model: string;
      };
      cookie?: never;
    };
    requestBody: {
      content: {
        /**
         * @example {
         *       "rows": [
         *         {
         *           "flipper_length_mm": 217
         *         }
         *       ],
         *       "targets": [
         *         "species",
         *         "body_mass_g"
         *       ],
         *       "quantiles": [
         *         0.05,
         *         0.95
         *       ]
         *     }
         */
        "application/json": {
          rows?: ({
            [key: string]: unknown;
          } | unknown[])[];
          /** @description The column names, when rows are arrays */
          header?: string[];
          /** @description `name@3`, or a bare name for its newest version */
          dataset?: string;
          /** @description Input columns to copy to each result's `keep` */
          keep?: string[];
          targets?: string[];
          /** @description A row whose probability is wanted. */
          event?: {
            [key: string]: unknown;
          };
          quantiles?: number[];
          /** @description Asks for histograms: a number of bins, or the edges by column. */
          bins?: number | {
            [key: string]: (number | string)[];
          };
          leaveOneOut?: boolean;
          /** @description Adds credible intervals at this level, such as 0.9. For a model learned by `bayesian-spn`. */
          credible?: number;
          /**
           * @description Whether a category that the model lacks fails its row (the default) or counts as a gap.
           * @enum {unknown}
           */
          unknownCategories?: "error" | "missing";
          /** @description Respells input values first: `{column: {from: to}}`. */
          recode?: {
            [key: string]: {
              [key: string]: unknown;
            };
          };
          /**
           * @description `jointree` is for a structured network. A `structured-output` model has `grid` by default, unless an output has two parents. `rin` is one pass of the inference network, and takes no values of outputs.
           * @enum {unknown}
           */
          engine?: "jointree" | "rin" | "particles" | "variational" | "grid";
          /**
           * @description For a model of routes: what trips list, if not what they did in training.
           * @enum {unknown}
           */
          layout?: "edges" | "nodes";
          /**
           * @description For a model of routes: a simpler way to tell the class.
           * @enum {unknown}
           */
          baseline?: "naive-bayes" | "logistic";
          /** @description For each output, with the engine `grid`. By default 256. */
          gridPoints?: number;
          /** @description For each output, with the engine `particles`. By default 400. */
          particles?: number;
          /** @description The most times that an estimate is refined. Each refreshes the particles. By default 2, or 0 where the first are exact draws. */
          iterations?: number;
          /** @description In each step of the engine `variational`. By default 64. */
          samples?: number;
          /** @description Of the engine `variational`. By default 300. */
          steps?: number;
          /** @description 0 by default, so that a row always gets the same answer. */
          seed?: number;
          /** @description For a model of linear constraints: many events, which share each row's message pass. */
          events?: {
            [key: string]: unknown;
          }[];
          /** @description For a model of linear constraints: asks for each real target's density. */
          pieces?: boolean;
          /** @description For a model of graphs: each graph is the first nodes of one that may have more. */
          fragment?: boolean;
          /** @description For a model of graphs in the mode `rand`: picks the orders. By default 0. */
          orderSeed?: number;
          /** @description For a model of graphs: asks for the expectation of their product. */
          factors?: {
            node?: number;
            edge?: number[];
            /**
             * @description Every node, or every pair of nodes.
             * @enum {unknown}
             */
            each?: "node" | "edge";
            /** @description By label. A pair that is not joined has the label `none`. */
            values: {
              [key: string]: number;
            };
            /**
             * @description For the other labels.
             * @default 1
             */
            otherwise?: number;
          }[];
        };
      };
    };
    responses: {
      /** @description The answer, or a job that ended within `wait` */
      200: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/json": {
            /** @description A name and a version number, such as `penguins@3` */
            model: string;
            results: (({
              targets?: {
                [key: string]: {
                  /** @description For categories, and for integers with at most 64 values. */
                  distribution?: {
                    /** @description A number, a category or a date. */
                    value: number | string;
                    probability: number;
                    /** @description With `credible`: where the probability lies, across the posterior samples. */
                    interval?: {
                      low: number;
                      high: number;
                    };
                  }[];
                  /** @description A number, a category or a date. */
                  mode: number | string;
                  /** @description A number, a category or a date. */
                  mean?: number | string;
                  /** @description With `credible`: where the mean lies, across the posterior samples. */
                  meanInterval?: {
                    /** @description A number, a category or a date. */
                    low: number | string;
                    /** @description A number, a category or a date. */
                    high: number | string;
                  };
                  /** @description In days, for a date. */
                  std?: number;
                  /**
                   * @description The first moment that the tails are too heavy for. There is then no `std`, and perhaps no `mean`.
                   * @enum {unknown}
                   */
                  noMoment?: "mean" | "variance";
                  quantiles?: {
                    p: number;
                    /** @description A number, a category or a date. */
                    value: number | string;
                  }[];
                  histogram?: {
                    edges: (number | string)[];
                    probabilities: number[];
                    below: number;
                    above: number;
                  };
                  /** @description Of an output: its peaks, tallest first, each with the mass between the valleys on its two sides. */
                  modes?: {
                    /** @description A number, a category or a date. */
                    value: number | string;
                    probability: number;
                  }[];
                  /** @description Of an output: each kernel's part of its distribution, heaviest first. */
                  mixture?: {
                    weight: number;
                    /** @description A number, a category or a date. */
                    mean: number | string;
                    std: number;
                  }[];
                  pieces?: {
                    low: number;
                    high: number;
                    probability: number;
                    coefficients: number[];
                    logStart: number;
                    logEnd: number;
                  }[];
                };
              };
              /** @description A natural log. It is null when, and only when, the event is impossible. */
              logProbability?: number | null;
              probability?: number;
              /**
               * @description Set when this is a density, which may be above 1.
               * @enum {boolean}
               */
              density?: true;
              /** @description False when the answer is an approximation. */
              exact?: boolean;
              /** @description With `credible`: where the probability lies, across the posterior samples. */
              interval?: {
                low: number;
                high: number;
              };
              /** @description How likely the route is to use each edge, in the map's order. */
              use?: {
                edge: string;
                probability: number;
              }[];
              /** @description Set when trips were scored as so many valid pieces, each independent given the class. */
              tripPieces?: number;
              /** @description Which of a `focs` model's contexts the row is in, from 0. */
              context?: number;
              /**
               * @description Which engine answered for a `structured-output` model.
               * @enum {unknown}
               */
              engine?: "rin" | "particles" | "variational" | "grid" | "ancestral";
              events?: {
                /** @description A natural log. It is null when, and only when, the event is impossible. */
                logProbability: number | null;
                probability: number;
                /** @enum {boolean} */
                density?: true;
              }[];
              /** @description For a model of graphs: each label that the row leaves unknown. */
              unknowns?: {
                node?: number;
                edge?: number[];
                distribution: {
                  value: string;
                  probability: number;
                }[];
                mode: string;
              }[];
              /** @description Of the product of `factors`. */
              expectation?: number;
              /**
               * @description For a model of graphs, what has the probability. `canonical-form`: the graph in its canonical order, a lower bound on the chance of drawing it. `slots`: these cells in the first slots of the encoding, not anywhere in a graph. `as-numbered`: the graph with its nodes in the order given. `any-numbering`: one numbering of the graph, each being as likely. `subgraphs`: the same, where one subgraph is modelled and the rest is uniform.
               * @enum {unknown}
               */
              meaning?: "canonical-form" | "slots" | "as-numbered" | "any-numbering" | "subgraphs";
            } | components["schemas"]["RowFailure"]) & {
              keep?: {
                [key: string]: unknown;
              };
            })[];
            warnings?: string[];
          } | components["schemas"]["Job"];
        };
      };
      /** @description The job, whose address is in `Location` */
      202: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/json": components["schemas"]["Job"];
        };
      };
      /** @description A mistake in the request */
      "4XX": {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/problem+json": components["schemas"]["Problem"];
        };
      };
      /** @description The server cannot answer now */
      "5XX": {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/problem+json": components["schemas"]["Problem"];
        };
      };
    };
  };
  mpe: {
    parameters: {
      query?: never;
      header?: {
        /** @description `respond-async` asks for a job. `wait=30` waits that many seconds for it to end. */
        prefer?: string;
        /** @description A repeat with this key returns the first job */
        "idempotency-key"?: string;
      };
      path: {
        /**
         * @description `name@3`, `name@alias`, or a bare name: its alias `default` if it has one, else its newest version
         * @example penguins
         */
        model: string;
      };
      cookie?: never;
    };
    requestBody: {
      content: {
        /**
         * @example {
         *       "rows": [
         *         {
         *           "body_mass_g": {
         *             "gte": 5500
         *           }
         *         }
         *       ],
         *       "targets": [
         *         "species",
         *         "island",
         *         "sex"
         *       ]
         *     }
         */
        "application/json": {
          rows?: ({
            [key: string]: unknown;
          } | unknown[])[];
          /** @description The column names, when rows are arrays */
          header?: string[];
          /** @description `name@3`, or a bare name for its newest version */
          dataset?: string;
          /** @description Input columns to copy to each result's `keep` */
          keep?: string[];
          targets?: string[];
          /**
           * @description `max-product` skips the search: far quicker, and exact only on deterministic circuits
           * @default search
           * @enum {unknown}
           */
          method?: "search" | "max-product";
          /**
           * @description Whether a category that the model lacks fails its row (the default) or counts as a gap.
           * @enum {unknown}
           */
          unknownCategories?: "error" | "missing";
          /** @description Respells input values first: `{column: {from: to}}`. */
          recode?: {
            [key: string]: {
              [key: string]: unknown;
            };
          };
          /**
           * @description `jointree` is for a structured network. A `structured-output` model has `grid` by default, unless an output has two parents. `rin` is one pass of the inference network, and takes no values of outputs.
           * @enum {unknown}
           */
          engine?: "jointree" | "rin" | "particles" | "variational" | "grid";
          /**
           * @description For a model of routes: what trips list, if not what they did in training.
           * @enum {unknown}
           */
          layout?: "edges" | "nodes";
          /** @description For a model of routes: adds a cell for each edge to `row`. */
          edgeColumns?: boolean;
          /** @description How long the work may take. For each row, by default 10. The best completion found by then has `exact: false`. */
          timeLimitSeconds?: number;
          /** @description For each output, with the engine `grid`. By default 256. */
          gridPoints?: number;
          /** @description For each output, with the engine `particles`. By default 400. */
          particles?: number;
          /** @description The most times that an estimate is refined. Each refreshes the particles. By default 2, or 0 where the first are exact draws. */
          iterations?: number;
          /** @description In each step of the engine `variational`. By default 64. */
          samples?: number;
          /** @description Of the engine `variational`. By default 300. */
          steps?: number;
          /** @description Asks a `structured-output` model for each output's profile. */
          maxMarginals?: boolean;
          /** @description 0 by default, so that a row always gets the same answer. */
          seed?: number;
          /** @description For a model of graphs in the mode `rand`: picks the orders. By default 0. */
          orderSeed?: number;
        };
      };
    };
    responses: {
      /** @description The answer, or a job that ended within `wait` */
      200: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/json": {
            /** @description A name and a version number, such as `penguins@3` */
            model: string;
            results: (({
              /** @description Cells by column name. A cell is a value, null for a gap, a set such as `{"in": ["a", "b"]}` or a range with any of `gt`, `gte`, `lt` and `lte`. A tensor is nested lists, or one flat list. */
              row: {
                [key: string]: unknown;
              };
              /** @description A natural log. It is null when, and only when, the event is impossible. */
              logProbability: number | null;
              /** @description False when the answer is an approximation. */
              exact: boolean;
              /** @description A simple path, in order. */
              route?: {
                edges: string[];
                nodes: string[];
              };
              /** @description Set when trips were scored as so many valid pieces, each independent given the class. */
              tripPieces?: number;
              /**
               * @description Which engine answered for a `structured-output` model.
               * @enum {unknown}
               */
              engine?: "rin" | "particles" | "variational" | "grid" | "ancestral";
              maxMarginals?: {
                [key: string]: {
                  values: (number | string)[];
                  /** @description The highest joint density with the output at each value, as a share of the highest of all. */
                  heights: number[];
                };
              };
              /**
               * @description For a model of graphs, what has the probability. `canonical-form`: the graph in its canonical order, a lower bound on the chance of drawing it. `slots`: these cells in the first slots of the encoding, not anywhere in a graph. `as-numbered`: the graph with its nodes in the order given. `any-numbering`: one numbering of the graph, each being as likely. `subgraphs`: the same, where one subgraph is modelled and the rest is uniform.
               * @enum {unknown}
               */
              meaning?: "canonical-form" | "slots" | "as-numbered" | "any-numbering" | "subgraphs";
            } | components["schemas"]["RowFailure"]) & {
              keep?: {
                [key: string]: unknown;
              };
            })[];
            warnings?: string[];
          } | components["schemas"]["Job"];
        };
      };
      /** @description The job, whose address is in `Location` */
      202: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/json": components["schemas"]["Job"];
        };
      };
      /** @description A mistake in the request */
      "4XX": {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/problem+json": components["schemas"]["Problem"];
        };
      };
      /** @description The server cannot answer now */
      "5XX": {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/problem+json": components["schemas"]["Problem"];
        };
      };
    };
  };
  impute: {
    parameters: {
      query?: never;
      header?: {
        /** @description `respond-async` asks for a job. `wait=30` waits that many seconds for it to end. */
        prefer?: string;
        /** @description A repeat with this key returns the first job */
        "idempotency-key"?: string;
      };
      path: {
        /**
         * @description `name@3`, `name@alias`, or a bare name: its alias `default` if it has one, else its newest version
         * @example penguins
         */
        model: string;
      };
      cookie?: never;
    };
    requestBody: {
      content: {
        /**
         * @example {
         *       "rows": [
         *         {
         *           "species": "Gentoo",
         *           "culmen_length_mm": 49.5,
         *           "sex": null
         *         }
         *       ]
         *     }
         */
        "application/json": {
          rows?: ({
            [key: string]: unknown;
          } | unknown[])[];
          /** @description The column names, when rows are arrays */
          header?: string[];
          /** @description `name@3`, or a bare name for its newest version */
          dataset?: string;
          /** @description Input columns to copy to each result's `keep` */
          keep?: string[];
          /**
           * @default mean
           * @enum {unknown}
           */
          strategy?: "mean" | "median" | "mode" | "sample";
          /** @description The same request with the same seed gives the same answer. */
          seed?: number;
          /**
           * @description Whether a category that the model lacks fails its row (the default) or counts as a gap.
           * @enum {unknown}
           */
          unknownCategories?: "error" | "missing";
          /** @description Respells input values first: `{column: {from: to}}`. */
          recode?: {
            [key: string]: {
              [key: string]: unknown;
            };
          };
          /**
           * @description `jointree` is for a structured network. A `structured-output` model has `grid` by default, unless an output has two parents. `rin` is one pass of the inference network, and takes no values of outputs.
           * @enum {unknown}
           */
          engine?: "jointree" | "rin" | "particles" | "variational" | "grid";
          /**
           * @description For a model of routes: what trips list, if not what they did in training.
           * @enum {unknown}
           */
          layout?: "edges" | "nodes";
          /** @description For a model of routes: adds a cell for each edge to `row`. */
          edgeColumns?: boolean;
          /** @description For each output, with the engine `grid`. By default 256. */
          gridPoints?: number;
          /** @description For each output, with the engine `particles`. By default 400. */
          particles?: number;
          /** @description The most times that an estimate is refined. Each refreshes the particles. By default 2, or 0 where the first are exact draws. */
          iterations?: number;
          /** @description In each step of the engine `variational`. By default 64. */
          samples?: number;
          /** @description Of the engine `variational`. By default 300. */
          steps?: number;
          /** @description For a model of graphs in the mode `rand`: picks the orders. By default 0. */
          orderSeed?: number;
        };
      };
    };
    responses: {
      /** @description The answer, or a job that ended within `wait` */
      200: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/json": {
            /** @description A name and a version number, such as `penguins@3` */
            model: string;
            results: (({
              /** @description Cells by column name. A cell is a value, null for a gap, a set such as `{"in": ["a", "b"]}` or a range with any of `gt`, `gte`, `lt` and `lte`. A tensor is nested lists, or one flat list. */
              row: {
                [key: string]: unknown;
              };
              filled: {
                [key: string]: {
                  probability?: number;
                  std?: number;
                  /**
                   * @description The first moment that the tails are too heavy for. There is then no `std`, and perhaps no `mean`.
                   * @enum {unknown}
                   */
                  noMoment?: "mean" | "variance";
                };
              };
              /** @description False when the answer is an approximation. */
              exact?: boolean;
              /** @description A simple path, in order. */
              route?: {
                edges: string[];
                nodes: string[];
              };
              /** @description Set when trips were scored as so many valid pieces, each independent given the class. */
              tripPieces?: number;
              /**
               * @description Which engine answered for a `structured-output` model.
               * @enum {unknown}
               */
              engine?: "rin" | "particles" | "variational" | "grid" | "ancestral";
              /**
               * @description For a model of graphs, what has the probability. `canonical-form`: the graph in its canonical order, a lower bound on the chance of drawing it. `slots`: these cells in the first slots of the encoding, not anywhere in a graph. `as-numbered`: the graph with its nodes in the order given. `any-numbering`: one numbering of the graph, each being as likely. `subgraphs`: the same, where one subgraph is modelled and the rest is uniform.
               * @enum {unknown}
               */
              meaning?: "canonical-form" | "slots" | "as-numbered" | "any-numbering" | "subgraphs";
            } | components["schemas"]["RowFailure"]) & {
              keep?: {
                [key: string]: unknown;
              };
            })[];
            warnings?: string[];
          } | components["schemas"]["Job"];
        };
      };
      /** @description The job, whose address is in `Location` */
      202: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/json": components["schemas"]["Job"];
        };
      };
      /** @description A mistake in the request */
      "4XX": {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/problem+json": components["schemas"]["Problem"];
        };
      };
      /** @description The server cannot answer now */
      "5XX": {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/problem+json": components["schemas"]["Problem"];
        };
      };
    };
  };
  sample: {
    parameters: {
      query?: never;
      header?: {
        /** @description `respond-async` asks for a job. `wait=30` waits that many seconds for it to end. */
        prefer?: string;
        /** @description A repeat with this key returns the first job */
        "idempotency-key"?: string;
      };
      path: {
        /**
         * @description `name@3`, `name@alias`, or a bare name: its alias `default` if it has one, else its newest version
         * @example penguins
         */
        model: string;
      };
      cookie?: never;
    };
    requestBody: {
      content: {
        /**
         * @example {
         *       "count": 3,
         *       "given": {
         *         "island": "Dream"
         *       },
         *       "seed": 1
         *     }
         */
        "application/json": {
          count: number;
          /** @description A row to condition on. */
          given?: {
            [key: string]: unknown;
          };
          /** @description Keep each column that `given` leaves open between its `min` and `max`. By default, if the model learned from at least 1,000 rows. */
          withinRange?: boolean;
          /** @description Turns some cells into gaps, by `rules` or by a mechanism drawn at random. */
          hide?: {
            /** @description For each cell, the first rule of its column that fits the row. */
            rules?: {
              column: string;
              /** @description Of being hidden. */
              chance: number;
              /** @description What the row must hold, before any of it is hidden. */
              when?: {
                [key: string]: unknown;
              };
            }[];
            /**
             * @description Draws the rules, and replies with them as `mechanism`.
             * @enum {unknown}
             */
            simulate?: "mcar" | "mar" | "informed-mar";
            /** @description For drawing the rules. By default the request's. */
            seed?: number;
            /** @description The share of the columns that get gaps. By default 0.3. */
            share?: number;
            /** @description For mcar: the chance that such a column's cell is hidden. By default 0.7. */
            chance?: number;
            /** @description How many whole columns decide each column's gaps. A network's neighbours come first. By default 2. */
            causes?: number;
            /** @description Each state of the causes draws its chance from this Beta distribution. By default [1, 0.5]. */
            beta?: number[];
            /** @description For informed-mar: all causes come from this many columns. By default 3. */
            separators?: number;
          };
          /** @description The same request with the same seed gives the same answer. */
          seed?: number;
          /**
           * @description Whether a category that the model lacks fails its row (the default) or counts as a gap.
           * @enum {unknown}
           */
          unknownCategories?: "error" | "missing";
          /** @description Respells input values first: `{column: {from: to}}`. */
          recode?: {
            [key: string]: {
              [key: string]: unknown;
            };
          };
          /**
           * @description `jointree` is for a structured network. A `structured-output` model has `grid` by default, unless an output has two parents. `rin` is one pass of the inference network, and takes no values of outputs.
           * @enum {unknown}
           */
          engine?: "jointree" | "rin" | "particles" | "variational" | "grid";
          /**
           * @description For a model of routes: what trips list, if not what they did in training.
           * @enum {unknown}
           */
          layout?: "edges" | "nodes";
          /** @description For a model of routes: adds a cell for each edge to `row`. */
          edgeColumns?: boolean;
          /** @description For each output, with the engine `grid`. By default 256. */
          gridPoints?: number;
          /** @description For each output, with the engine `particles`. By default 400. */
          particles?: number;
          /** @description The most times that an estimate is refined. Each refreshes the particles. By default 2, or 0 where the first are exact draws. */
          iterations?: number;
          /** @description In each step of the engine `variational`. By default 64. */
          samples?: number;
          /** @description Of the engine `variational`. By default 300. */
          steps?: number;
          canvas?: {
            height: number;
            width: number;
          };
          /** @description For a model of graphs in the mode `rand`: picks the orders. By default 0. */
          orderSeed?: number;
          /**
           * @description For a model of molecules: the slots of the fragment in `given`. `anywhere`, the default, searches for those where the model expects it. `first` is the paper's way, which is exact but gives fewer valid molecules.
           * @enum {unknown}
           */
          placement?: "anywhere" | "first";
          /**
           * @description For a model of molecules. Under `cations`, a nitrogen or an oxygen with one bond too many takes a positive charge and is valid. By default `strict`.
           * @enum {unknown}
           */
          valency?: "strict" | "cations";
          /** @description For a model of molecules. `false` leaves invalid draws as they are. */
          repair?: boolean;
        };
      };
    };
    responses: {
      /** @description The answer, or a job that ended within `wait` */
      200: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/json": {
            /** @description A name and a version number, such as `penguins@3` */
            model: string;
            /** @description The rules that `hide.simulate` drew */
            mechanism?: {
              column: string;
              /** @description Of being hidden. */
              chance: number;
              /** @description What the row must hold, before any of it is hidden. */
              when?: {
                [key: string]: unknown;
              };
            }[];
            results: ({
              /** @description Cells by column name. A cell is a value, null for a gap, a set such as `{"in": ["a", "b"]}` or a range with any of `gt`, `gte`, `lt` and `lte`. A tensor is nested lists, or one flat list. */
              row: {
                [key: string]: unknown;
              };
              /** @description False when the answer is an approximation. */
              exact?: boolean;
              /** @description A simple path, in order. */
              route?: {
                edges: string[];
                nodes: string[];
              };
              /** @description Set when trips were scored as so many valid pieces, each independent given the class. */
              tripPieces?: number;
              /**
               * @description Which engine answered for a `structured-output` model.
               * @enum {unknown}
               */
              engine?: "rin" | "particles" | "variational" | "grid" | "ancestral";
              /** @description The molecule's heavy atoms, and each bond as its two atoms and its order. */
              graph?: {
                nodes: string[];
                edges: (number | string)[][];
              };
              /** @description How many of the first atoms are the fragment's. */
              fragmentAtoms?: number;
              /** @description Whether the molecule was drawn in one piece, with no atom over its valence. */
              valid?: boolean;
              /** @description Whether bonds or pieces were taken away, and it is now valid. */
              repaired?: boolean;
              /** @description Whether it is none of the training molecules. Absent if it is not valid. */
              novel?: boolean;
            } & {
              keep?: {
                [key: string]: unknown;
              };
            })[];
            warnings?: string[];
          } | components["schemas"]["Job"];
        };
      };
      /** @description The job, whose address is in `Location` */
      202: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/json": components["schemas"]["Job"];
        };
      };
      /** @description A mistake in the request */
      "4XX": {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/problem+json": components["schemas"]["Problem"];
        };
      };
      /** @description The server cannot answer now */
      "5XX": {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/problem+json": components["schemas"]["Problem"];
        };
      };
    };
  };
  mutualInformation: {
    parameters: {
      query?: never;
      header?: {
        /** @description `respond-async` asks for a job. `wait=30` waits that many seconds for it to end. */
        prefer?: string;
        /** @description A repeat with this key returns the first job */
        "idempotency-key"?: string;
      };
      path: {
        /**
         * @description `name@3`, `name@alias`, or a bare name: its alias `default` if it has one, else its newest version
         * @example penguins
         */
        model: string;
      };
      cookie?: never;
    };
    requestBody: {
      content: {
        /**
         * @example {
         *       "target": "species"
         *     }
         */
        "application/json": {
          target?: string;
          /** @description A row to condition on. */
          given?: {
            [key: string]: unknown;
          };
          /**
           * @description Whether a category that the model lacks fails its row (the default) or counts as a gap.
           * @enum {unknown}
           */
          unknownCategories?: "error" | "missing";
          /** @description Respells input values first: `{column: {from: to}}`. */
          recode?: {
            [key: string]: {
              [key: string]: unknown;
            };
          };
        };
      };
    };
    responses: {
      /** @description The answer, or a job that ended within `wait` */
      200: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/json": {
            /** @description A name and a version number, such as `penguins@3` */
            model: string;
            results: ({
              columns: string[];
              nats: number;
              /** @description False when the answer is an approximation. */
              exact: boolean;
            } & {
              keep?: {
                [key: string]: unknown;
              };
            })[];
            warnings?: string[];
          } | components["schemas"]["Job"];
        };
      };
      /** @description The job, whose address is in `Location` */
      202: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/json": components["schemas"]["Job"];
        };
      };
      /** @description A mistake in the request */
      "4XX": {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/problem+json": components["schemas"]["Problem"];
        };
      };
      /** @description The server cannot answer now */
      "5XX": {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/problem+json": components["schemas"]["Problem"];
        };
      };
    };
  };
  evaluate: {
    parameters: {
      query?: never;
      header?: {
        /** @description `respond-async` asks for a job. `wait=30` waits that many seconds for it to end. */
        prefer?: string;
        /** @description A repeat with this key returns the first job */
        "idempotency-key"?: string;
      };
      path: {
        /**
         * @description `name@3`, `name@alias`, or a bare name: its alias `default` if it has one, else its newest version
         * @example penguins
         */
        model: string;
      };
      cookie?: never;
    };
    requestBody: {
      content: {
        /**
         * @example {
         *       "target": "species",
         *       "rows": [
         *         {
         *           "species": "Adelie",
         *           "culmen_length_mm": 38.2,
         *           "flipper_length_mm": 188
         *         },
         *         {
         *           "species": "Gentoo",
         *           "culmen_length_mm": 48.1,
         *           "flipper_length_mm": 219
         *         }
         *       ]
         *     }
         */
        "application/json": {
          rows?: ({
            [key: string]: unknown;
          } | unknown[])[];
          /** @description The column names, when rows are arrays */
          header?: string[];
          /** @description `name@3`, or a bare name for its newest version */
          dataset?: string;
          /** @description Scores its expected predictions of the target. By default, the one that the alias pins. */
          predictor?: string;
          /** @description How to estimate a prediction behind a link; `sampling` by default. */
          approximation?: ("sampling" | "taylor") | {
            /** @enum {unknown} */
            method: "sampling" | "taylor";
            /** @default 2 */
            order?: number;
            /** @default 100 */
            samples?: number;
          };
          /** @description 0 by default, so that a row always gets the same answer. */
          seed?: number;
          /** @description Binds the predictor's features that are not named as columns, such as one-hot ones. */
          features?: {
            [key: string]: {
              column: string;
              category?: string;
            };
          };
          /** @description The column that is predicted. It is never used as evidence. */
          target?: string;
          /**
           * @description Whether a category that the model lacks fails its row (the default) or counts as a gap.
           * @enum {unknown}
           */
          unknownCategories?: "error" | "missing";
          /** @description Respells input values first: `{column: {from: to}}`. */
          recode?: {
            [key: string]: {
              [key: string]: unknown;
            };
          };
          /**
           * @description `jointree` is for a structured network.
           * @enum {unknown}
           */
          engine?: "jointree";
          /**
           * @description For a model of routes: what trips list, if not what they did in training.
           * @enum {unknown}
           */
          layout?: "edges" | "nodes";
          /**
           * @description For a model of routes: a simpler way to tell the class.
           * @enum {unknown}
           */
          baseline?: "naive-bayes" | "logistic";
          /** @description For a model of graphs in the mode `rand`: picks the orders. By default 0. */
          orderSeed?: number;
        };
      };
    };
    responses: {
      /** @description The answer, or a job that ended within `wait` */
      200: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/json": {
            /** @description A name and a version number, such as `penguins@3` */
            model: string;
            /** @description A name and a version number, such as `penguins@3` */
            predictor?: string;
            /** @description A label for each of the predictor's outputs */
            outputs?: string[];
            summary: {
              /** @description Rows that were scored. */
              rows: number;
              /** @description Rows that could not be read. */
              failedRows: number;
              impossibleRows: number;
              /** @description A natural log. It is null when, and only when, the event is impossible. */
              meanLogProbability?: number | null;
              /** @description Rows in which the target was observed and predicted. */
              targetRows?: number;
              accuracy?: number;
              auroc?: number;
              brier?: number;
              reliability?: {
                from: number;
                to: number;
                rows: number;
                meanProbability: number;
                frequency: number;
              }[];
              rmse?: number;
              /** @description False when the answer is an approximation. */
              exact?: boolean;
              /** @description Rows with a trip that was scored in pieces. */
              cutRows?: number;
              /** @description Of a `focs` model's target given the rest, in nats a row. */
              logLoss?: number;
              /** @description Of a flow over images of whole numbers. */
              bitsPerDimension?: number;
              /** @description The mean over rows of what two sets share, over what either holds. */
              jaccard?: number;
              /** @description The mean share of a row's cells that are right. */
              hamming?: number;
              /** @description The share of rows with every cell right. */
              exactMatch?: number;
              /**
               * @description For a model of graphs, what has the probability. `canonical-form`: the graph in its canonical order, a lower bound on the chance of drawing it. `slots`: these cells in the first slots of the encoding, not anywhere in a graph. `as-numbered`: the graph with its nodes in the order given. `any-numbering`: one numbering of the graph, each being as likely. `subgraphs`: the same, where one subgraph is modelled and the rest is uniform.
               * @enum {unknown}
               */
              meaning?: "canonical-form" | "slots" | "as-numbered" | "any-numbering" | "subgraphs";
            };
            warnings?: string[];
          } | components["schemas"]["Job"];
        };
      };
      /** @description The job, whose address is in `Location` */
      202: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/json": components["schemas"]["Job"];
        };
      };
      /** @description A mistake in the request */
      "4XX": {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/problem+json": components["schemas"]["Problem"];
        };
      };
      /** @description The server cannot answer now */
      "5XX": {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/problem+json": components["schemas"]["Problem"];
        };
      };
    };
  };
  expectedPrediction: {
    parameters: {
      query?: never;
      header?: {
        /** @description `respond-async` asks for a job. `wait=30` waits that many seconds for it to end. */
        prefer?: string;
        /** @description A repeat with this key returns the first job */
        "idempotency-key"?: string;
      };
      path: {
        /**
         * @description `name@3`, `name@alias`, or a bare name: its alias `default` if it has one, else its newest version
         * @example penguins
         */
        model: string;
      };
      cookie?: never;
    };
    requestBody: {
      content: {
        /**
         * @example {
         *       "predictor": "penguin-sex",
         *       "rows": [
         *         {
         *           "species": "Adelie",
         *           "body_mass_g": 4200
         *         }
         *       ],
         *       "variance": true
         *     }
         */
        "application/json": {
          rows?: ({
            [key: string]: unknown;
          } | unknown[])[];
          /** @description The column names, when rows are arrays */
          header?: string[];
          /** @description `name@3`, or a bare name for its newest version */
          dataset?: string;
          /** @description Input columns to copy to each result's `keep` */
          keep?: string[];
          /** @description A predictor in the registry. For an operation, by default the one that the model's alias pins. */
          predictor?: string;
          variance?: boolean;
          /** @description The highest order wanted. */
          moments?: number;
          /** @description How to estimate a prediction behind a link; `sampling` by default. */
          approximation?: ("sampling" | "taylor") | {
            /** @enum {unknown} */
            method: "sampling" | "taylor";
            /** @default 2 */
            order?: number;
            /** @default 100 */
            samples?: number;
          };
          /** @description 0 by default, so that a row always gets the same answer. */
          seed?: number;
          /** @description Binds the predictor's features that are not named as columns, such as one-hot ones. */
          features?: {
            [key: string]: {
              column: string;
              category?: string;
            };
          };
          /** @description The column that is predicted. It is never used as evidence. */
          target?: string;
          /**
           * @description Whether a category that the model lacks fails its row (the default) or counts as a gap.
           * @enum {unknown}
           */
          unknownCategories?: "error" | "missing";
          /** @description Respells input values first: `{column: {from: to}}`. */
          recode?: {
            [key: string]: {
              [key: string]: unknown;
            };
          };
        };
      };
    };
    responses: {
      /** @description The answer, or a job that ended within `wait` */
      200: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/json": {
            /** @description A name and a version number, such as `penguins@3` */
            model: string;
            /** @description A name and a version number, such as `penguins@3` */
            predictor?: string;
            /** @description A label for each of the predictor's outputs */
            outputs?: string[];
            results: (({
              /** @description The exact expectation of the score before the link. */
              rawScore: number[];
              /** @description Its exact variance. */
              rawVariance?: number[];
              rawMoments?: number[][];
              /** @description The expectation of the linked score. */
              prediction: number[];
              /** @description Of a prediction that was sampled. */
              standardError?: number[];
              /** @description False when the answer is an approximation. */
              exact: boolean;
            } | components["schemas"]["RowFailure"]) & {
              keep?: {
                [key: string]: unknown;
              };
            })[];
            warnings?: string[];
          } | components["schemas"]["Job"];
        };
      };
      /** @description The job, whose address is in `Location` */
      202: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/json": components["schemas"]["Job"];
        };
      };
      /** @description A mistake in the request */
      "4XX": {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/problem+json": components["schemas"]["Problem"];
        };
      };
      /** @description The server cannot answer now */
      "5XX": {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/problem+json": components["schemas"]["Problem"];
        };
      };
    };
  };
  sufficientExplanation: {
    parameters: {
      query?: never;
      header?: {
        /** @description `respond-async` asks for a job. `wait=30` waits that many seconds for it to end. */
        prefer?: string;
        /** @description A repeat with this key returns the first job */
        "idempotency-key"?: string;
      };
      path: {
        /**
         * @description `name@3`, `name@alias`, or a bare name: its alias `default` if it has one, else its newest version
         * @example penguins
         */
        model: string;
      };
      cookie?: never;
    };
    requestBody: {
      content: {
        /**
         * @example {
         *       "predictor": "penguin-sex",
         *       "k": 2,
         *       "rows": [
         *         {
         *           "species": "Gentoo",
         *           "island": "Biscoe",
         *           "culmen_depth_mm": 16.3,
         *           "flipper_length_mm": 230,
         *           "body_mass_g": 5700
         *         }
         *       ]
         *     }
         */
        "application/json": {
          rows?: ({
            [key: string]: unknown;
          } | unknown[])[];
          /** @description The column names, when rows are arrays */
          header?: string[];
          /** @description `name@3`, or a bare name for its newest version */
          dataset?: string;
          /** @description Input columns to copy to each result's `keep` */
          keep?: string[];
          /** @description A predictor in the registry. For an operation, by default the one that the model's alias pins. */
          predictor?: string;
          /** @description The most cells to select; 3 unless there is a `threshold`. */
          k?: number;
          /** @description Stop once the same-decision probability reaches this. */
          threshold?: number;
          /** @default 5 */
          beam?: number;
          /** @description The prediction at which the decision flips: 0.5, or for a regression its mean score. */
          cutoff?: number;
          /** @default 1000 */
          samples?: number;
          /** @description 0 by default, so that a row always gets the same answer. */
          seed?: number;
          /** @description Binds the predictor's features that are not named as columns, such as one-hot ones. */
          features?: {
            [key: string]: {
              column: string;
              category?: string;
            };
          };
          /** @description The column that is predicted. It is never used as evidence. */
          target?: string;
          /**
           * @description Whether a category that the model lacks fails its row (the default) or counts as a gap.
           * @enum {unknown}
           */
          unknownCategories?: "error" | "missing";
          /** @description Respells input values first: `{column: {from: to}}`. */
          recode?: {
            [key: string]: {
              [key: string]: unknown;
            };
          };
        };
      };
    };
    responses: {
      /** @description The answer, or a job that ended within `wait` */
      200: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/json": {
            /** @description A name and a version number, such as `penguins@3` */
            model: string;
            /** @description A name and a version number, such as `penguins@3` */
            predictor?: string;
            /** @description A label for each of the predictor's outputs */
            outputs?: string[];
            results: (({
              decision: string;
              /** @description Column names, in the order chosen. */
              selected: string[];
              /** @description The exact expected score given the selected cells alone. */
              rawScore: number[];
              /** @description Estimated by sampling. */
              sameDecisionProbability: number;
              /** @description A lower bound on it that always holds. */
              sameDecisionBound: number;
              /** @description A natural log. It is null when, and only when, the event is impossible. */
              logProbability: number | null;
              /** @description False when the answer is an approximation. */
              exact: boolean;
            } | components["schemas"]["RowFailure"]) & {
              keep?: {
                [key: string]: unknown;
              };
            })[];
            warnings?: string[];
          } | components["schemas"]["Job"];
        };
      };
      /** @description The job, whose address is in `Location` */
      202: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/json": components["schemas"]["Job"];
        };
      };
      /** @description A mistake in the request */
      "4XX": {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/problem+json": components["schemas"]["Problem"];
        };
      };
      /** @description The server cannot answer now */
      "5XX": {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/problem+json": components["schemas"]["Problem"];
        };
      };
    };
  };
  valueOfInformation: {
    parameters: {
      query?: never;
      header?: {
        /** @description `respond-async` asks for a job. `wait=30` waits that many seconds for it to end. */
        prefer?: string;
        /** @description A repeat with this key returns the first job */
        "idempotency-key"?: string;
      };
      path: {
        /**
         * @description `name@3`, `name@alias`, or a bare name: its alias `default` if it has one, else its newest version
         * @example penguins
         */
        model: string;
      };
      cookie?: never;
    };
    requestBody: {
      content: {
        /**
         * @example {
         *       "predictor": "penguin-sex",
         *       "rows": [
         *         {
         *           "species": "Adelie"
         *         }
         *       ]
         *     }
         */
        "application/json": {
          rows?: ({
            [key: string]: unknown;
          } | unknown[])[];
          /** @description The column names, when rows are arrays */
          header?: string[];
          /** @description `name@3`, or a bare name for its newest version */
          dataset?: string;
          /** @description Input columns to copy to each result's `keep` */
          keep?: string[];
          /** @description A predictor in the registry. For an operation, by default the one that the model's alias pins. */
          predictor?: string;
          candidates?: string[];
          /** @description Binds the predictor's features that are not named as columns, such as one-hot ones. */
          features?: {
            [key: string]: {
              column: string;
              category?: string;
            };
          };
          /** @description The column that is predicted. It is never used as evidence. */
          target?: string;
          /**
           * @description Whether a category that the model lacks fails its row (the default) or counts as a gap.
           * @enum {unknown}
           */
          unknownCategories?: "error" | "missing";
          /** @description Respells input values first: `{column: {from: to}}`. */
          recode?: {
            [key: string]: {
              [key: string]: unknown;
            };
          };
        };
      };
    };
    responses: {
      /** @description The answer, or a job that ended within `wait` */
      200: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/json": {
            /** @description A name and a version number, such as `penguins@3` */
            model: string;
            /** @description A name and a version number, such as `penguins@3` */
            predictor?: string;
            /** @description A label for each of the predictor's outputs */
            outputs?: string[];
            results: (({
              /** @description Best first. */
              candidates: {
                name: string;
                value: number;
              }[];
              /** @description False when the answer is an approximation. */
              exact: boolean;
            } | components["schemas"]["RowFailure"]) & {
              keep?: {
                [key: string]: unknown;
              };
            })[];
            warnings?: string[];
          } | components["schemas"]["Job"];
        };
      };
      /** @description The job, whose address is in `Location` */
      202: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/json": components["schemas"]["Job"];
        };
      };
      /** @description A mistake in the request */
      "4XX": {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/problem+json": components["schemas"]["Problem"];
        };
      };
      /** @description The server cannot answer now */
      "5XX": {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/problem+json": components["schemas"]["Problem"];
        };
      };
    };
  };
  refit: {
    parameters: {
      query?: never;
      header?: {
        /** @description `respond-async` asks for a job. `wait=30` waits that many seconds for it to end. */
        prefer?: string;
        /** @description A repeat with this key returns the first job */
        "idempotency-key"?: string;
      };
      path: {
        /**
         * @description `name@3`, `name@alias`, or a bare name: its alias `default` if it has one, else its newest version
         * @example penguins
         */
        model: string;
      };
      cookie?: never;
    };
    requestBody: {
      content: {
        /**
         * @example {
         *       "predictor": "penguin-sex",
         *       "dataset": "penguins",
         *       "saveAs": "penguin-sex-refitted"
         *     }
         */
        "application/json": {
          rows?: ({
            [key: string]: unknown;
          } | unknown[])[];
          /** @description The column names, when rows are arrays */
          header?: string[];
          /** @description `name@3`, or a bare name for its newest version */
          dataset?: string;
          /** @description Letters, digits, `.`, `_` and `-` */
          saveAs: string;
          /** @description A predictor in the registry. For an operation, by default the one that the model's alias pins. */
          predictor?: string;
          /**
           * @description The loss expected over a row's completions, or the squared error of its expected prediction. The second needs the identity link, and is then the default unless `method` or `learningRate` is given.
           * @enum {unknown}
           */
          loss?: "expected" | "of-expectation";
          /**
           * @description For the expected loss: each tree on its own, each after the last, or all together. By default, as the trees were grown.
           * @enum {unknown}
           */
          method?: "bagging" | "boosting" | "forest";
          /** @description The penalty on squared parameters. These are the leaf values. */
          l2?: number;
          /** @description The size of a step. It shrinks each tree. */
          learningRate?: number;
          /** @description The same request with the same seed gives the same answer. */
          seed?: number;
          /** @description Binds the predictor's features that are not named as columns, such as one-hot ones. */
          features?: {
            [key: string]: {
              column: string;
              category?: string;
            };
          };
          /** @description The column that is predicted. It is never used as evidence. */
          target?: string;
          /**
           * @description Whether a category that the model lacks fails its row (the default) or counts as a gap.
           * @enum {unknown}
           */
          unknownCategories?: "error" | "missing";
          /** @description Respells input values first: `{column: {from: to}}`. */
          recode?: {
            [key: string]: {
              [key: string]: unknown;
            };
          };
        };
      };
    };
    responses: {
      /** @description The answer, or a job that ended within `wait` */
      200: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/json": components["schemas"]["Job"];
        };
      };
      /** @description The job, whose address is in `Location` */
      202: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/json": components["schemas"]["Job"];
        };
      };
      /** @description A mistake in the request */
      "4XX": {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/problem+json": components["schemas"]["Problem"];
        };
      };
      /** @description The server cannot answer now */
      "5XX": {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/problem+json": components["schemas"]["Problem"];
        };
      };
    };
  };
  calibrate: {
    parameters: {
      query?: never;
      header?: {
        /** @description `respond-async` asks for a job. `wait=30` waits that many seconds for it to end. */
        prefer?: string;
        /** @description A repeat with this key returns the first job */
        "idempotency-key"?: string;
      };
      path: {
        /**
         * @description `name@3`, `name@alias`, or a bare name: its alias `default` if it has one, else its newest version
         * @example penguins
         */
        model: string;
      };
      cookie?: never;
    };
    requestBody: {
      content: {
        /**
         * @example {
         *       "predictor": "penguin-sex",
         *       "dataset": "penguins",
         *       "target": "sex",
         *       "saveAs": "penguin-sex-calibrated"
         *     }
         */
        "application/json": {
          rows?: ({
            [key: string]: unknown;
          } | unknown[])[];
          /** @description The column names, when rows are arrays */
          header?: string[];
          /** @description `name@3`, or a bare name for its newest version */
          dataset?: string;
          /** @description Letters, digits, `.`, `_` and `-` */
          saveAs: string;
          /** @description A predictor in the registry. For an operation, by default the one that the model's alias pins. */
          predictor?: string;
          /** @description The same request with the same seed gives the same answer. */
          seed?: number;
          /** @description Binds the predictor's features that are not named as columns, such as one-hot ones. */
          features?: {
            [key: string]: {
              column: string;
              category?: string;
            };
          };
          /** @description The column that is predicted. It is never used as evidence. */
          target?: string;
          /**
           * @description Whether a category that the model lacks fails its row (the default) or counts as a gap.
           * @enum {unknown}
           */
          unknownCategories?: "error" | "missing";
          /** @description Respells input values first: `{column: {from: to}}`. */
          recode?: {
            [key: string]: {
              [key: string]: unknown;
            };
          };
        };
      };
    };
    responses: {
      /** @description The answer, or a job that ended within `wait` */
      200: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/json": components["schemas"]["Job"];
        };
      };
      /** @description The job, whose address is in `Location` */
      202: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/json": components["schemas"]["Job"];
        };
      };
      /** @description A mistake in the request */
      "4XX": {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/problem+json": components["schemas"]["Problem"];
        };
      };
      /** @description The server cannot answer now */
      "5XX": {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/problem+json": components["schemas"]["Problem"];
        };
      };
    };
  };
  outlierScore: {
    parameters: {
      query?: never;
      header?: {
        /** @description `respond-async` asks for a job. `wait=30` waits that many seconds for it to end. */
        prefer?: string;
        /** @description A repeat with this key returns the first job */
        "idempotency-key"?: string;
      };
      path: {
        /**
         * @description `name@3`, `name@alias`, or a bare name: its alias `default` if it has one, else its newest version
         * @example penguins
         */
        model: string;
      };
      cookie?: never;
    };
    requestBody: {
      content: {
        /**
         * @example {
         *       "rows": [
         *         {
         *           "species": "Adelie",
         *           "culmen_length_mm": 38.5,
         *           "culmen_depth_mm": 18,
         *           "flipper_length_mm": 188,
         *           "body_mass_g": 8200
         *         },
         *         {
         *           "species": "Adelie",
         *           "culmen_length_mm": 38.5,
         *           "culmen_depth_mm": 18,
         *           "flipper_length_mm": 188,
         *           "body_mass_g": 3600
         *         }
         *       ]
         *     }
         */
        "application/json": {
          rows?: ({
            [key: string]: unknown;
          } | unknown[])[];
          /** @description The column names, when rows are arrays */
          header?: string[];
          /** @description `name@3`, or a bare name for its newest version */
          dataset?: string;
          /** @description Input columns to copy to each result's `keep` */
          keep?: string[];
          /**
           * @description The share of ordinary cases to flag. A case is a row.
           * @default 0.01
           */
          falseAlarmRate?: number;
          /**
           * @description By default a category that the model lacks is an outlier.
           * @enum {unknown}
           */
          unknownCategories?: "error" | "missing";
          /** @description Respells input values first: `{column: {from: to}}`. */
          recode?: {
            [key: string]: {
              [key: string]: unknown;
            };
          };
        };
      };
    };
    responses: {
      /** @description The answer, or a job that ended within `wait` */
      200: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/json": {
            /** @description A name and a version number, such as `penguins@3` */
            model: string;
            results: (({
              /** @description Nats of surprise above the median ordinary row. Higher is stranger. */
              score: number;
              /** @description The share of ordinary rows that are at least as strange. */
              pValue: number;
              outlier: boolean;
              /** @description False when the answer is an approximation. */
              exact?: boolean;
            } | components["schemas"]["RowFailure"]) & {
              keep?: {
                [key: string]: unknown;
              };
            })[];
            warnings?: string[];
          } | components["schemas"]["Job"];
        };
      };
      /** @description The job, whose address is in `Location` */
      202: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/json": components["schemas"]["Job"];
        };
      };
      /** @description A mistake in the request */
      "4XX": {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/problem+json": components["schemas"]["Problem"];
        };
      };
      /** @description The server cannot answer now */
      "5XX": {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/problem+json": components["schemas"]["Problem"];
        };
      };
    };
  };
  outlierExplanation: {
    parameters: {
      query?: never;
      header?: {
        /** @description `respond-async` asks for a job. `wait=30` waits that many seconds for it to end. */
        prefer?: string;
        /** @description A repeat with this key returns the first job */
        "idempotency-key"?: string;
      };
      path: {
        /**
         * @description `name@3`, `name@alias`, or a bare name: its alias `default` if it has one, else its newest version
         * @example penguins
         */
        model: string;
      };
      cookie?: never;
    };
    requestBody: {
      content: {
        /**
         * @example {
         *       "rows": [
         *         {
         *           "species": "Adelie",
         *           "culmen_length_mm": 38.5,
         *           "culmen_depth_mm": 18,
         *           "flipper_length_mm": 188,
         *           "body_mass_g": 8200
         *         }
         *       ]
         *     }
         */
        "application/json": {
          rows?: ({
            [key: string]: unknown;
          } | unknown[])[];
          /** @description The column names, when rows are arrays */
          header?: string[];
          /** @description `name@3`, or a bare name for its newest version */
          dataset?: string;
          /** @description Input columns to copy to each result's `keep` */
          keep?: string[];
          k?: number;
          /**
           * @description By default `relaxed`, or an exact search where that is as quick.
           * @enum {unknown}
           */
          method?: "greedy" | "submodular" | "relaxed" | "exhaustive";
          /**
           * @description The share of ordinary cases to flag. A case is a row.
           * @default 0.01
           */
          falseAlarmRate?: number;
          /**
           * @default expected
           * @enum {unknown}
           */
          repair?: "expected" | "sample";
          /** @description The same request with the same seed gives the same answer. */
          seed?: number;
          /**
           * @description By default a category that the model lacks is an outlier.
           * @enum {unknown}
           */
          unknownCategories?: "error" | "missing";
          /** @description Respells input values first: `{column: {from: to}}`. */
          recode?: {
            [key: string]: {
              [key: string]: unknown;
            };
          };
        };
      };
    };
    responses: {
      /** @description The answer, or a job that ended within `wait` */
      200: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/json": {
            /** @description A name and a version number, such as `penguins@3` */
            model: string;
            results: (({
              /** @description Most to blame first. */
              causes: {
                name: string;
                value: unknown;
                /** @description A number, a category or a date. */
                expected: number | string;
                contribution: number;
              }[];
              /** @description Of the whole row. */
              pValue: number;
              /** @description Of the row without its causes. */
              pValueWithout: number;
              /** @description Cells by column name. A cell is a value, null for a gap, a set such as `{"in": ["a", "b"]}` or a range with any of `gt`, `gte`, `lt` and `lte`. A tensor is nested lists, or one flat list. */
              repaired: {
                [key: string]: unknown;
              };
              /** @description False when the answer is an approximation. */
              exact: boolean;
            } | components["schemas"]["RowFailure"]) & {
              keep?: {
                [key: string]: unknown;
              };
            })[];
            warnings?: string[];
          } | components["schemas"]["Job"];
        };
      };
      /** @description The job, whose address is in `Location` */
      202: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/json": components["schemas"]["Job"];
        };
      };
      /** @description A mistake in the request */
      "4XX": {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/problem+json": components["schemas"]["Problem"];
        };
      };
      /** @description The server cannot answer now */
      "5XX": {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/problem+json": components["schemas"]["Problem"];
        };
      };
    };
  };
  suspiciousCells: {
    parameters: {
      query?: never;
      header?: {
        /** @description `respond-async` asks for a job. `wait=30` waits that many seconds for it to end. */
        prefer?: string;
        /** @description A repeat with this key returns the first job */
        "idempotency-key"?: string;
      };
      path: {
        /**
         * @description `name@3`, `name@alias`, or a bare name: its alias `default` if it has one, else its newest version
         * @example penguins
         */
        model: string;
      };
      cookie?: never;
    };
    requestBody: {
      content: {
        /**
         * @example {
         *       "rows": [
         *         {
         *           "species": "Adelie",
         *           "culmen_length_mm": 38.5,
         *           "culmen_depth_mm": 18,
         *           "flipper_length_mm": 188,
         *           "body_mass_g": 8200
         *         }
         *       ]
         *     }
         */
        "application/json": {
          rows?: ({
            [key: string]: unknown;
          } | unknown[])[];
          /** @description The column names, when rows are arrays */
          header?: string[];
          /** @description `name@3`, or a bare name for its newest version */
          dataset?: string;
          /** @description Input columns to copy to each result's `keep` */
          keep?: string[];
          /**
           * @description The share of ordinary cases to flag. A case is a cell.
           * @default 0.01
           */
          falseAlarmRate?: number;
          /** @default 1000 */
          limit?: number;
          /**
           * @description By default a category that the model lacks is an outlier.
           * @enum {unknown}
           */
          unknownCategories?: "error" | "missing";
          /** @description Respells input values first: `{column: {from: to}}`. */
          recode?: {
            [key: string]: {
              [key: string]: unknown;
            };
          };
        };
      };
    };
    responses: {
      /** @description The answer, or a job that ended within `wait` */
      200: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/json": {
            /** @description A name and a version number, such as `penguins@3` */
            model: string;
            results: ({
              /** @description The cell's row, from 0. */
              index: number;
              column: string;
              value: unknown;
              /** @description A number, a category or a date. */
              suggested: number | string;
              /** @description The share of ordinary cells that are at least as much to blame. */
              pValue: number;
              /** @description The log of how much likelier the value is as an error than given its row. */
              blame: number;
            } & {
              keep?: {
                [key: string]: unknown;
              };
            })[];
            warnings?: string[];
          } | components["schemas"]["Job"];
        };
      };
      /** @description The job, whose address is in `Location` */
      202: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/json": components["schemas"]["Job"];
        };
      };
      /** @description A mistake in the request */
      "4XX": {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/problem+json": components["schemas"]["Problem"];
        };
      };
      /** @description The server cannot answer now */
      "5XX": {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/problem+json": components["schemas"]["Problem"];
        };
      };
    };
  };
  drift: {
    parameters: {
      query?: never;
      header?: {
        /** @description `respond-async` asks for a job. `wait=30` waits that many seconds for it to end. */
        prefer?: string;
        /** @description A repeat with this key returns the first job */
        "idempotency-key"?: string;
      };
      path: {
        /**
         * @description `name@3`, `name@alias`, or a bare name: its alias `default` if it has one, else its newest version
         * @example penguins
         */
        model: string;
      };
      cookie?: never;
    };
    requestBody: {
      content: {
        /**
         * @example {
         *       "rows": [
         *         {
         *           "species": "Adelie",
         *           "culmen_length_mm": 38.5,
         *           "culmen_depth_mm": 18,
         *           "flipper_length_mm": 188,
         *           "body_mass_g": 8200
         *         },
         *         {
         *           "species": "Adelie",
         *           "culmen_length_mm": 38.5,
         *           "culmen_depth_mm": 18,
         *           "flipper_length_mm": 188,
         *           "body_mass_g": 5900
         *         },
         *         {
         *           "species": "Adelie",
         *           "culmen_length_mm": 38.5,
         *           "culmen_depth_mm": 18,
         *           "flipper_length_mm": 188,
         *           "body_mass_g": 6050
         *         }
         *       ]
         *     }
         */
        "application/json": {
          rows?: ({
            [key: string]: unknown;
          } | unknown[])[];
          /** @description The column names, when rows are arrays */
          header?: string[];
          /** @description `name@3`, or a bare name for its newest version */
          dataset?: string;
          /** @description 0 by default, so that a row always gets the same answer. */
          seed?: number;
          /**
           * @description By default a category that the model lacks is an outlier.
           * @enum {unknown}
           */
          unknownCategories?: "error" | "missing";
          /** @description Respells input values first: `{column: {from: to}}`. */
          recode?: {
            [key: string]: {
              [key: string]: unknown;
            };
          };
        };
      };
    };
    responses: {
      /** @description The answer, or a job that ended within `wait` */
      200: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/json": {
            /** @description A name and a version number, such as `penguins@3` */
            model: string;
            summary: {
              rows: number;
              failedRows: number;
              /** @description For all the tests together. */
              pValue: number;
              /** @description Most drifted first. */
              columns: {
                name: string;
                /** @description For this column's two tests together. */
                pValue: number;
                /** @description Of a number's mean (median, if it has no variance), in deviations; for categories, the total variation. */
                shift: number;
                /** @description Whether its own distribution has moved. */
                marginalPValue: number;
                /** @description Whether the other columns predict it less well than they did. */
                dependencePValue: number;
              }[];
            };
            warnings?: string[];
          } | components["schemas"]["Job"];
        };
      };
      /** @description The job, whose address is in `Location` */
      202: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/json": components["schemas"]["Job"];
        };
      };
      /** @description A mistake in the request */
      "4XX": {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/problem+json": components["schemas"]["Problem"];
        };
      };
      /** @description The server cannot answer now */
      "5XX": {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/problem+json": components["schemas"]["Problem"];
        };
      };
    };
  };
  fidelity: {
    parameters: {
      query?: never;
      header?: {
        /** @description `respond-async` asks for a job. `wait=30` waits that many seconds for it to end. */
        prefer?: string;
        /** @description A repeat with this key returns the first job */
        "idempotency-key"?: string;
      };
      path: {
        /**
         * @description `name@3`, `name@alias`, or a bare name: its alias `default` if it has one, else its newest version
         * @example penguins
         */
        model: string;
      };
      cookie?: never;
    };
    requestBody: {
      content: {
        /**
         * @example {
         *       "header": [
         *         "species",
         *         "island",
         *         "sex"
         *       ],
         *       "rows": [
         *         [
         *           "Adelie",
         *           "Dream",
         *           "MALE"
         *         ],
         *         [
         *           "Gentoo",
         *           "Biscoe",
         *           "FEMALE"
         *         ],
         *         [
         *           "Chinstrap",
         *           "Dream",
         *           null
         *         ]
         *       ],
         *       "count": 1000,
         *       "seed": 1
         *     }
         */
        "application/json": {
          rows?: ({
            [key: string]: unknown;
          } | unknown[])[];
          /** @description The column names, when rows are arrays */
          header?: string[];
          /** @description `name@3`, or a bare name for its newest version */
          dataset?: string;
          /** @description The rows to draw. By default 10,000. */
          count?: number;
          /** @description A column for predictors to learn from the others. */
          target?: string;
          /** @description The same request with the same seed gives the same answer. */
          seed?: number;
          /**
           * @description By default a category that the model lacks counts against it.
           * @enum {unknown}
           */
          unknownCategories?: "error" | "missing";
          /** @description Respells input values first: `{column: {from: to}}`. */
          recode?: {
            [key: string]: {
              [key: string]: unknown;
            };
          };
        };
      };
    };
    responses: {
      /** @description The answer, or a job that ended within `wait` */
      200: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/json": {
            /** @description A name and a version number, such as `penguins@3` */
            model: string;
            summary: {
              rows: number;
              failedRows: number;
              /** @description All the rows, or a random sample of very many. */
              sampledRows: number;
              syntheticRows: number;
              oneWay: {
                /** @description The mean error. */
                mean: number;
                /** @description The largest error. */
                worst: number;
                /** @description The mean error if both sides came from one distribution. */
                samplingError: number;
                /** @description Worst first. */
                columns: {
                  name: string;
                  /** @description The total variation distance between the binned rows. */
                  distance: number;
                  /** @description The mean error if both sides came from one distribution. */
                  samplingError: number;
                }[];
              };
              twoWay?: {
                /** @description The mean error. */
                mean: number;
                /** @description The largest error. */
                worst: number;
                /** @description The mean error if both sides came from one distribution. */
                samplingError: number;
                /** @description How many pairs of columns were compared. */
                pairs: number;
                worstPairs: {
                  columns: string[];
                  /** @description The total variation distance between the binned rows. */
                  distance: number;
                  /** @description The mean error if both sides came from one distribution. */
                  samplingError: number;
                }[];
              };
              /** @description Of boosted trees that tell synthetic rows from real. 0.5 is a guess. */
              discriminatorAuroc?: number;
              copies?: {
                /** @description The share of synthetic rows that equal a real row. */
                synthetic: number;
                /** @description The share of the real rows without gaps that equal another. */
                real: number;
              };
              utility?: {
                target: string;
                /** @description Of two classes, the one that `auprc` is about. */
                positive?: string;
                /** @description The real rows that were scored. */
                rows: number;
                boostedTrees: {
                  /** @description Trained on the synthetic rows, and scored on the real ones. */
                  synthetic: {
                    auroc?: number;
                    auprc?: number;
                    rmse?: number;
                  };
                  /** @description Trained and scored on the real rows, in five folds. */
                  real: {
                    auroc?: number;
                    auprc?: number;
                    rmse?: number;
                  };
                };
                linear: {
                  /** @description Trained on the synthetic rows, and scored on the real ones. */
                  synthetic: {
                    auroc?: number;
                    auprc?: number;
                    rmse?: number;
                  };
                  /** @description Trained and scored on the real rows, in five folds. */
                  real: {
                    auroc?: number;
                    auprc?: number;
                    rmse?: number;
                  };
                };
              };
            };
            warnings?: string[];
          } | components["schemas"]["Job"];
        };
      };
      /** @description The job, whose address is in `Location` */
      202: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/json": components["schemas"]["Job"];
        };
      };
      /** @description A mistake in the request */
      "4XX": {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/problem+json": components["schemas"]["Problem"];
        };
      };
      /** @description The server cannot answer now */
      "5XX": {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/problem+json": components["schemas"]["Problem"];
        };
      };
    };
  };
  distance: {
    parameters: {
      query?: never;
      header?: {
        /** @description `respond-async` asks for a job. `wait=30` waits that many seconds for it to end. */
        prefer?: string;
        /** @description A repeat with this key returns the first job */
        "idempotency-key"?: string;
      };
      path: {
        /**
         * @description `name@3`, `name@alias`, or a bare name: its alias `default` if it has one, else its newest version
         * @example penguins
         */
        model: string;
      };
      cookie?: never;
    };
    requestBody: {
      content: {
        /**
         * @example {
         *       "rows": [
         *         {
         *           "species": "Adelie",
         *           "culmen_length_mm": 38.2,
         *           "flipper_length_mm": 188
         *         },
         *         {
         *           "species": "Gentoo",
         *           "culmen_length_mm": 48.1,
         *           "flipper_length_mm": 219
         *         }
         *       ],
         *       "samples": 20
         *     }
         */
        "application/json": {
          rows?: ({
            [key: string]: unknown;
          } | unknown[])[];
          /** @description The column names, when rows are arrays */
          header?: string[];
          /** @description `name@3`, or a bare name for its newest version */
          dataset?: string;
          /** @description The model to compare with, in place of rows. */
          other?: string;
          /**
           * @description `characteristic`, the default, is the mean squared gap between two characteristic functions, from 0 to 2. `kl` is the Kullback-Leibler divergence KL(model ‖ other) between two networks, in nats.
           * @enum {unknown}
           */
          measure?: "characteristic" | "kl";
          /** @description The columns to compare. By default, all that are shared. */
          columns?: string[];
          /** @description For number columns, the difference that counts as 1. By default, the column's spread in the models. */
          columnUnits?: {
            [key: string]: number;
          };
          /** @description The frequencies' deviation: the higher, the finer the detail. By default 1 / √columns. */
          scale?: number;
          /** @description More scales to measure at, and to find the maximum over. */
          sweep?: number[];
          /** @description Frequencies for an estimate, by default 200, or for `kl` rows, by default 10,000. If stated, no exact answer is tried. */
          samples?: number;
          /** @description 0 by default, so that a row always gets the same answer. */
          seed?: number;
          /**
           * @description Whether a category that the model lacks fails its row (the default) or counts as a gap.
           * @enum {unknown}
           */
          unknownCategories?: "error" | "missing";
          /** @description Respells input values first: `{column: {from: to}}`. */
          recode?: {
            [key: string]: {
              [key: string]: unknown;
            };
          };
        };
      };
    };
    responses: {
      /** @description The answer, or a job that ended within `wait` */
      200: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/json": {
            /** @description A name and a version number, such as `penguins@3` */
            model: string;
            /** @description A name and a version number, such as `penguins@3` */
            other?: string;
            summary: {
              /**
               * @description `characteristic`, the default, is the mean squared gap between two characteristic functions, from 0 to 2. `kl` is the Kullback-Leibler divergence KL(model ‖ other) between two networks, in nats.
               * @enum {unknown}
               */
              measure: "characteristic" | "kl";
              scale?: number;
              /** @description Null only when it is infinite. */
              distance: number | null;
              /** @description False when the answer is an approximation. */
              exact: boolean;
              /** @description Of an estimate, from its random draws. */
              standardError?: number;
              /** @description The distance to expect of as many rows from the model itself. */
              samplingError?: number;
              /** @description Rows that were compared. */
              rows?: number;
              columns: string[];
              columnUnits?: {
                [key: string]: number;
              };
              sweep?: {
                scale: number;
                distance: number;
                /** @description False when the answer is an approximation. */
                exact: boolean;
                /** @description Of an estimate, from its random draws. */
                standardError?: number;
                /** @description The distance to expect of as many rows from the model itself. */
                samplingError?: number;
              }[];
              /** @description The point of the sweep with the largest distance. */
              maximum?: {
                scale: number;
                distance: number;
                /** @description False when the answer is an approximation. */
                exact: boolean;
                /** @description Of an estimate, from its random draws. */
                standardError?: number;
                /** @description The distance to expect of as many rows from the model itself. */
                samplingError?: number;
              };
              /**
               * @description Set when `other` rules out a possible row.
               * @enum {boolean}
               */
              infinite?: true;
            };
            warnings?: string[];
          } | components["schemas"]["Job"];
        };
      };
      /** @description The job, whose address is in `Location` */
      202: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/json": components["schemas"]["Job"];
        };
      };
      /** @description A mistake in the request */
      "4XX": {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/problem+json": components["schemas"]["Problem"];
        };
      };
      /** @description The server cannot answer now */
      "5XX": {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/problem+json": components["schemas"]["Problem"];
        };
      };
    };
  };
  sharpness: {
    parameters: {
      query?: never;
      header?: {
        /** @description `respond-async` asks for a job. `wait=30` waits that many seconds for it to end. */
        prefer?: string;
        /** @description A repeat with this key returns the first job */
        "idempotency-key"?: string;
      };
      path: {
        /**
         * @description `name@3`, `name@alias`, or a bare name: its alias `default` if it has one, else its newest version
         * @example penguins
         */
        model: string;
      };
      cookie?: never;
    };
    requestBody: {
      content: {
        /**
         * @example {
         *       "rows": [
         *         {
         *           "species": "Gentoo",
         *           "flipper_length_mm": 217,
         *           "body_mass_g": 5000
         *         }
         *       ],
         *       "perRow": true,
         *       "hessian": true,
         *       "eigenvalues": 2,
         *       "edges": [
         *         0,
         *         1,
         *         2
         *       ],
         *       "landscape": {
         *         "points": 5
         *       },
         *       "seed": 1
         *     }
         */
        "application/json": {
          rows?: ({
            [key: string]: unknown;
          } | unknown[])[];
          /** @description The column names, when rows are arrays */
          header?: string[];
          /** @description `name@3`, or a bare name for its newest version */
          dataset?: string;
          /** @description Lists each row's trace. */
          perRow?: boolean;
          /** @description The mean on unseen rows. By default that of the rows which the model held out. */
          validationLogLikelihood?: number;
          /** @description Gives the Hessian's block for `edges`. */
          hessian?: boolean;
          /** @description How many to give. */
          eigenvalues?: number;
          /** @description The edges of sums that `hessian` and `eigenvalues` cover, counted from 0. By default all. */
          edges?: number[];
          /** @description Gives the mean squared gradient in the weights' logits. */
          logitPenalty?: boolean;
          landscape?: {
            /** @default 1 */
            dimensions?: number;
            /** @default 1 */
            radius?: number;
            /**
             * @description On each axis.
             * @default 21
             */
            points?: number;
          };
          /** @description The most rows for `hessian`, `eigenvalues`, `logitPenalty` and `landscape`. By default 1,000. */
          sampledRows?: number;
          /** @description The same request with the same seed gives the same answer. */
          seed?: number;
          /**
           * @description Whether a category that the model lacks fails its row (the default) or counts as a gap.
           * @enum {unknown}
           */
          unknownCategories?: "error" | "missing";
          /** @description Respells input values first: `{column: {from: to}}`. */
          recode?: {
            [key: string]: {
              [key: string]: unknown;
            };
          };
        };
      };
    };
    responses: {
      /** @description The answer, or a job that ended within `wait` */
      200: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/json": {
            /** @description A name and a version number, such as `penguins@3` */
            model: string;
            summary: {
              /** @description The rows that were measured. */
              rows: number;
              failedRows: number;
              impossibleRows: number;
              /** @description Summed over the rows. It is null if it has no finite value. */
              trace: number | null;
              /** @description The trace for one row. It is null if it has no finite value. */
              meanTrace: number | null;
              /** @description Up to 1,000 layers of sums, sharpest first. */
              layers: {
                layer: number;
                firstEdge: number;
                edges: number;
                /** @description Its part. It is null if it has no finite value. */
                trace: number | null;
              }[];
              /** @description Null for a row that was not measured. */
              rowTraces?: (number | null)[];
              meanLogProbability: number;
              /** @description A natural log. It is null when, and only when, the event is impossible. */
              validationLogLikelihood?: number | null;
              /** @description The gap between those two, as a percentage of the first. It is null if it has no finite value. */
              degreeOfOverfitting?: number | null;
              /** @description The rows that all the rest is a mean over. */
              sampledRows?: number;
              logitPenalty?: number;
              hessian?: {
                /**
                 * @description A tree's closed form, or a pass for each edge.
                 * @enum {unknown}
                 */
                method: "tree" | "tangent";
                edges: {
                  edge: number;
                  layer: number;
                  parent: number;
                  child: number;
                  weight: number;
                }[];
                matrix: (number | null)[][];
              };
              /** @description Largest in size first. */
              eigenvalues?: {
                /** @description Signed. It is null if it has no finite value. */
                value: number | null;
                /** @description An eigenvalue lies within this of it. It is null if it has no finite value. */
                errorBound: number | null;
              }[];
              landscape?: {
                offsets: number[];
                /** @description In two dimensions, a list for each offset along the first. */
                losses: (number | null)[] | (number | null)[][];
              };
            };
            warnings?: string[];
          } | components["schemas"]["Job"];
        };
      };
      /** @description The job, whose address is in `Location` */
      202: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/json": components["schemas"]["Job"];
        };
      };
      /** @description A mistake in the request */
      "4XX": {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/problem+json": components["schemas"]["Problem"];
        };
      };
      /** @description The server cannot answer now */
      "5XX": {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/problem+json": components["schemas"]["Problem"];
        };
      };
    };
  };
  encode: {
    parameters: {
      query?: never;
      header?: {
        /** @description `respond-async` asks for a job. `wait=30` waits that many seconds for it to end. */
        prefer?: string;
        /** @description A repeat with this key returns the first job */
        "idempotency-key"?: string;
      };
      path: {
        /**
         * @description `name@3`, `name@alias`, or a bare name: its alias `default` if it has one, else its newest version
         * @example penguins
         */
        model: string;
      };
      cookie?: never;
    };
    requestBody: {
      content: {
        /**
         * @example {
         *       "rows": [
         *         {
         *           "species": "Gentoo",
         *           "body_mass_g": 5200
         *         }
         *       ],
         *       "kind": "cat",
         *       "minColumns": 4
         *     }
         */
        "application/json": {
          rows?: ({
            [key: string]: unknown;
          } | unknown[])[];
          /** @description The column names, when rows are arrays */
          header?: string[];
          /** @description `name@3`, or a bare name for its newest version */
          dataset?: string;
          /** @description Input columns to copy to each result's `keep` */
          keep?: string[];
          /** @description Any circuit has `cat` (each sum's child on the row's best tree, else -1), `cat-dense` (every sum's best child), `act` (the logs of the inner nodes) and `act-full` (those of the leaves too). The default is the model's own code if it has one, and else `cat`. */
          kind?: string;
          /** @description Keeps only these nodes of a circuit's code, in this order. */
          nodes?: number[];
          /** @description Keeps the nodes over at least so many columns. */
          minColumns?: number;
          /** @description Keeps the nodes over at most so many columns. */
          maxColumns?: number;
          /** @description For a model that draws its code. A circuit's is never random. */
          seed?: number;
          /**
           * @description Whether a category that the model lacks fails its row (the default) or counts as a gap.
           * @enum {unknown}
           */
          unknownCategories?: "error" | "missing";
          /** @description Respells input values first: `{column: {from: to}}`. */
          recode?: {
            [key: string]: {
              [key: string]: unknown;
            };
          };
          /**
           * @description By default `map`, which takes each sum's likeliest child. `sample` draws from p(code | row).
           * @enum {unknown}
           */
          mode?: "map" | "sample";
        };
      };
    };
    responses: {
      /** @description The answer, or a job that ended within `wait` */
      200: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/json": {
            /** @description A name and a version number, such as `penguins@3` */
            model: string;
            /** @description Names the model's contents, the kind of code and its nodes. */
            codeLayout?: string;
            results: (({
              code: number[];
              /** @description Of the Gaussian leaves in which an autoencoding circuit's code ended. */
              means?: number[];
              /** @description Of the same leaves. */
              variances?: number[];
              /** @description False when the answer is an approximation. */
              exact?: boolean;
              /** @description The runs of a flow's code, finest first. */
              scales?: {
                start: number;
                length: number;
                shape: number[];
              }[];
            } | components["schemas"]["RowFailure"]) & {
              keep?: {
                [key: string]: unknown;
              };
            })[];
            warnings?: string[];
          } | components["schemas"]["Job"];
        };
      };
      /** @description The job, whose address is in `Location` */
      202: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/json": components["schemas"]["Job"];
        };
      };
      /** @description A mistake in the request */
      "4XX": {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/problem+json": components["schemas"]["Problem"];
        };
      };
      /** @description The server cannot answer now */
      "5XX": {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/problem+json": components["schemas"]["Problem"];
        };
      };
    };
  };
  decode: {
    parameters: {
      query?: never;
      header?: {
        /** @description `respond-async` asks for a job. `wait=30` waits that many seconds for it to end. */
        prefer?: string;
        /** @description A repeat with this key returns the first job */
        "idempotency-key"?: string;
      };
      path: {
        /**
         * @description `name@3`, `name@alias`, or a bare name: its alias `default` if it has one, else its newest version
         * @example penguins
         */
        model: string;
      };
      cookie?: never;
    };
    requestBody: {
      content: {
        /**
         * @example {
         *       "rows": [
         *         {
         *           "code": [
         *             1
         *           ]
         *         },
         *         {
         *           "code": [
         *             null
         *           ]
         *         }
         *       ]
         *     }
         */
        "application/json": {
          rows?: ({
            [key: string]: unknown;
          } | unknown[])[];
          /** @description The column names, when rows are arrays */
          header?: string[];
          /** @description `name@3`, or a bare name for its newest version */
          dataset?: string;
          /** @description Input columns to copy to each result's `keep` */
          keep?: string[];
          /** @description Any circuit has `cat` (each sum's child on the row's best tree, else -1), `cat-dense` (every sum's best child), `act` (the logs of the inner nodes) and `act-full` (those of the leaves too). The default is the model's own code if it has one, and else `cat`. */
          kind?: string;
          /** @description Keeps only these nodes of a circuit's code, in this order. */
          nodes?: number[];
          /** @description Keeps the nodes over at least so many columns. */
          minColumns?: number;
          /** @description Keeps the nodes over at most so many columns. */
          maxColumns?: number;
          /** @description What `encode` replied. It gives the kind, and another version's is refused. */
          codeLayout?: string;
        };
      };
    };
    responses: {
      /** @description The answer, or a job that ended within `wait` */
      200: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/json": {
            /** @description A name and a version number, such as `penguins@3` */
            model: string;
            /** @description Names the model's contents, the kind of code and its nodes. */
            codeLayout?: string;
            results: (({
              /** @description Cells by column name. A cell is a value, null for a gap, a set such as `{"in": ["a", "b"]}` or a range with any of `gt`, `gte`, `lt` and `lte`. A tensor is nested lists, or one flat list. */
              row: {
                [key: string]: unknown;
              };
              /** @description The positions that had to be filled in. */
              filledPositions?: number[];
            } | components["schemas"]["RowFailure"]) & {
              keep?: {
                [key: string]: unknown;
              };
            })[];
            warnings?: string[];
          } | components["schemas"]["Job"];
        };
      };
      /** @description The job, whose address is in `Location` */
      202: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/json": components["schemas"]["Job"];
        };
      };
      /** @description A mistake in the request */
      "4XX": {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/problem+json": components["schemas"]["Problem"];
        };
      };
      /** @description The server cannot answer now */
      "5XX": {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/problem+json": components["schemas"]["Problem"];
        };
      };
    };
  };
  reconstruct: {
    parameters: {
      query?: never;
      header?: {
        /** @description `respond-async` asks for a job. `wait=30` waits that many seconds for it to end. */
        prefer?: string;
        /** @description A repeat with this key returns the first job */
        "idempotency-key"?: string;
      };
      path: {
        /**
         * @description `name@3`, `name@alias`, or a bare name: its alias `default` if it has one, else its newest version
         * @example penguins
         */
        model: string;
      };
      cookie?: never;
    };
    requestBody: {
      content: {
        /**
         * @example {
         *       "rows": [
         *         {
         *           "species": "Gentoo",
         *           "body_mass_g": 5200
         *         }
         *       ]
         *     }
         */
        "application/json": {
          rows?: ({
            [key: string]: unknown;
          } | unknown[])[];
          /** @description The column names, when rows are arrays */
          header?: string[];
          /** @description `name@3`, or a bare name for its newest version */
          dataset?: string;
          /** @description Input columns to copy to each result's `keep` */
          keep?: string[];
          /** @description Any circuit has `cat` (each sum's child on the row's best tree, else -1), `cat-dense` (every sum's best child), `act` (the logs of the inner nodes) and `act-full` (those of the leaves too). The default is the model's own code if it has one, and else `cat`. */
          kind?: string;
          /** @description Keeps only these nodes of a circuit's code, in this order. */
          nodes?: number[];
          /** @description Keeps the nodes over at least so many columns. */
          minColumns?: number;
          /** @description Keeps the nodes over at most so many columns. */
          maxColumns?: number;
          /**
           * @description If false, observed cells also come from the code.
           * @default true
           */
          keepObserved?: boolean;
          /** @description For a model that draws its code. A circuit's is never random. */
          seed?: number;
          /**
           * @description Whether a category that the model lacks fails its row (the default) or counts as a gap.
           * @enum {unknown}
           */
          unknownCategories?: "error" | "missing";
          /** @description Respells input values first: `{column: {from: to}}`. */
          recode?: {
            [key: string]: {
              [key: string]: unknown;
            };
          };
          /**
           * @description By default `map`, which takes each sum's likeliest child. `sample` draws from p(code | row).
           * @enum {unknown}
           */
          mode?: "map" | "sample";
        };
      };
    };
    responses: {
      /** @description The answer, or a job that ended within `wait` */
      200: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/json": {
            /** @description A name and a version number, such as `penguins@3` */
            model: string;
            /** @description Names the model's contents, the kind of code and its nodes. */
            codeLayout?: string;
            results: (({
              /** @description Cells by column name. A cell is a value, null for a gap, a set such as `{"in": ["a", "b"]}` or a range with any of `gt`, `gte`, `lt` and `lte`. A tensor is nested lists, or one flat list. */
              row: {
                [key: string]: unknown;
              };
              /** @description False when the answer is an approximation. */
              exact?: boolean;
            } | components["schemas"]["RowFailure"]) & {
              keep?: {
                [key: string]: unknown;
              };
            })[];
            warnings?: string[];
          } | components["schemas"]["Job"];
        };
      };
      /** @description The job, whose address is in `Location` */
      202: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/json": components["schemas"]["Job"];
        };
      };
      /** @description A mistake in the request */
      "4XX": {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/problem+json": components["schemas"]["Problem"];
        };
      };
      /** @description The server cannot answer now */
      "5XX": {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/problem+json": components["schemas"]["Problem"];
        };
      };
    };
  };
  reconstructionReport: {
    parameters: {
      query?: never;
      header?: {
        /** @description `respond-async` asks for a job. `wait=30` waits that many seconds for it to end. */
        prefer?: string;
        /** @description A repeat with this key returns the first job */
        "idempotency-key"?: string;
      };
      path: {
        /**
         * @description `name@3`, `name@alias`, or a bare name: its alias `default` if it has one, else its newest version
         * @example penguins
         */
        model: string;
      };
      cookie?: never;
    };
    requestBody: {
      content: {
        /**
         * @example {
         *       "rows": [
         *         {
         *           "species": "Gentoo",
         *           "island": "Biscoe",
         *           "body_mass_g": 5200
         *         }
         *       ]
         *     }
         */
        "application/json": {
          rows?: ({
            [key: string]: unknown;
          } | unknown[])[];
          /** @description The column names, when rows are arrays */
          header?: string[];
          /** @description `name@3`, or a bare name for its newest version */
          dataset?: string;
          /** @description Any circuit has `cat` (each sum's child on the row's best tree, else -1), `cat-dense` (every sum's best child), `act` (the logs of the inner nodes) and `act-full` (those of the leaves too). The default is the model's own code if it has one, and else `cat`. */
          kind?: string;
          /** @description Keeps only these nodes of a circuit's code, in this order. */
          nodes?: number[];
          /** @description Keeps the nodes over at least so many columns. */
          minColumns?: number;
          /** @description Keeps the nodes over at most so many columns. */
          maxColumns?: number;
          /**
           * @description Whether a category that the model lacks fails its row (the default) or counts as a gap.
           * @enum {unknown}
           */
          unknownCategories?: "error" | "missing";
          /** @description Respells input values first: `{column: {from: to}}`. */
          recode?: {
            [key: string]: {
              [key: string]: unknown;
            };
          };
        };
      };
    };
    responses: {
      /** @description The answer, or a job that ended within `wait` */
      200: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/json": {
            /** @description A name and a version number, such as `penguins@3` */
            model: string;
            summary: {
              /** @description Rows that were scored. */
              rows: number;
              /** @description Rows that could not be read, or are impossible. */
              failedRows: number;
              /** @description The length of a code. */
              embeddingDim: number;
              /** @description The mean over rows of what two sets share, over what either holds. */
              jaccard?: number;
              /** @description The mean share of a row's cells that are right. */
              hamming?: number;
              /** @description The share of rows with every cell right. */
              exactMatch?: number;
              /** @description For numbers and dates, which the other scores omit. */
              columnRmse?: {
                [key: string]: number;
              };
            };
            warnings?: string[];
          } | components["schemas"]["Job"];
        };
      };
      /** @description The job, whose address is in `Location` */
      202: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/json": components["schemas"]["Job"];
        };
      };
      /** @description A mistake in the request */
      "4XX": {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/problem+json": components["schemas"]["Problem"];
        };
      };
      /** @description The server cannot answer now */
      "5XX": {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/problem+json": components["schemas"]["Problem"];
        };
      };
    };
  };
  inspect: {
    parameters: {
      query?: never;
      header?: {
        /** @description `respond-async` asks for a job. `wait=30` waits that many seconds for it to end. */
        prefer?: string;
        /** @description A repeat with this key returns the first job */
        "idempotency-key"?: string;
      };
      path: {
        /**
         * @description `name@3`, `name@alias`, or a bare name: its alias `default` if it has one, else its newest version
         * @example penguins
         */
        model: string;
      };
      cookie?: never;
    };
    requestBody: {
      content: {
        /**
         * @example {
         *       "limit": 5
         *     }
         */
        "application/json": {
          rows?: ({
            [key: string]: unknown;
          } | unknown[])[];
          /** @description The column names, when rows are arrays */
          header?: string[];
          /** @description `name@3`, or a bare name for its newest version */
          dataset?: string;
          /**
           * @description By default `groups` if there are rows, else `nodes`.
           * @enum {unknown}
           */
          view?: "nodes" | "layout" | "groups";
          /**
           * @description By default `cat`, but the view `nodes` shows products too.
           * @enum {unknown}
           */
          kind?: "cat" | "cat-dense" | "act" | "act-full";
          /** @description Keeps only these nodes of a circuit's code, in this order. */
          nodes?: number[];
          /** @description Keeps the nodes over at least so many columns. */
          minColumns?: number;
          /** @description Keeps the nodes over at most so many columns. */
          maxColumns?: number;
          /** @description The most results: by default 1000, or a whole layout. */
          limit?: number;
          /**
           * @description Whether a category that the model lacks fails its row (the default) or counts as a gap.
           * @enum {unknown}
           */
          unknownCategories?: "error" | "missing";
          /** @description Respells input values first: `{column: {from: to}}`. */
          recode?: {
            [key: string]: {
              [key: string]: unknown;
            };
          };
        };
      };
    };
    responses: {
      /** @description The answer, or a job that ended within `wait` */
      200: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/json": {
            /** @description A name and a version number, such as `penguins@3` */
            model: string;
            results: ({
              position?: number;
              /** @description Its `id` in `structure`. */
              node?: number;
              /** @enum {unknown} */
              type?: "sum" | "product" | "leaf";
              childCount?: number;
              /** @description The columns under the node. */
              scope?: string[];
              /** @description The values that make the node largest, or that a group's code decodes to. */
              pattern?: {
                [key: string]: unknown;
              };
              /** @description A natural log. It is null when, and only when, the event is impossible. */
              logValue?: number | null;
              /** @description False when the answer is an approximation. */
              exact?: boolean;
              code?: number[];
              /** @description Rows in the group. */
              rows?: number;
              /** @description The first 100 of them. */
              indices?: number[];
            } & {
              keep?: {
                [key: string]: unknown;
              };
            })[];
            warnings?: string[];
          } | components["schemas"]["Job"];
        };
      };
      /** @description The job, whose address is in `Location` */
      202: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/json": components["schemas"]["Job"];
        };
      };
      /** @description A mistake in the request */
      "4XX": {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/problem+json": components["schemas"]["Problem"];
        };
      };
      /** @description The server cannot answer now */
      "5XX": {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/problem+json": components["schemas"]["Problem"];
        };
      };
    };
  };
  augment: {
    parameters: {
      query?: never;
      header?: {
        /** @description `respond-async` asks for a job. `wait=30` waits that many seconds for it to end. */
        prefer?: string;
        /** @description A repeat with this key returns the first job */
        "idempotency-key"?: string;
      };
      path: {
        /**
         * @description `name@3`, `name@alias`, or a bare name: its alias `default` if it has one, else its newest version
         * @example penguins
         */
        model: string;
      };
      cookie?: never;
    };
    requestBody: {
      content: {
        /**
         * @example {
         *       "saveAs": "augmented"
         *     }
         */
        "application/json": {
          /** @description Letters, digits, `.`, `_` and `-` */
          saveAs: string;
        };
      };
    };
    responses: {
      /** @description The answer, or a job that ended within `wait` */
      200: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/json": components["schemas"]["Job"];
        };
      };
      /** @description The job, whose address is in `Location` */
      202: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/json": components["schemas"]["Job"];
        };
      };
      /** @description A mistake in the request */
      "4XX": {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/problem+json": components["schemas"]["Problem"];
        };
      };
      /** @description The server cannot answer now */
      "5XX": {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/problem+json": components["schemas"]["Problem"];
        };
      };
    };
  };
  missingSweep: {
    parameters: {
      query?: never;
      header?: {
        /** @description `respond-async` asks for a job. `wait=30` waits that many seconds for it to end. */
        prefer?: string;
        /** @description A repeat with this key returns the first job */
        "idempotency-key"?: string;
      };
      path: {
        /**
         * @description `name@3`, `name@alias`, or a bare name: its alias `default` if it has one, else its newest version
         * @example penguins
         */
        model: string;
      };
      cookie?: never;
    };
    requestBody: {
      content: {
        /**
         * @example {
         *       "rows": [
         *         {
         *           "species": "Gentoo",
         *           "island": "Biscoe",
         *           "body_mass_g": 5200
         *         }
         *       ],
         *       "rates": [
         *         0,
         *         0.5
         *       ]
         *     }
         */
        "application/json": {
          rows?: ({
            [key: string]: unknown;
          } | unknown[])[];
          /** @description The column names, when rows are arrays */
          header?: string[];
          /** @description `name@3`, or a bare name for its newest version */
          dataset?: string;
          /** @description Any circuit has `cat` (each sum's child on the row's best tree, else -1), `cat-dense` (every sum's best child), `act` (the logs of the inner nodes) and `act-full` (those of the leaves too). The default is the model's own code if it has one, and else `cat`. */
          kind?: string;
          /** @description Keeps only these nodes of a circuit's code, in this order. */
          nodes?: number[];
          /** @description Keeps the nodes over at least so many columns. */
          minColumns?: number;
          /** @description Keeps the nodes over at most so many columns. */
          maxColumns?: number;
          /**
           * @description By default `random` cells. The others hide an image's pixels.
           * @enum {unknown}
           */
          mask?: "random" | "left-to-right" | "right-to-left" | "top-to-bottom" | "bottom-to-top" | "border-to-centre" | "centre-to-border" | "horizontal-band" | "vertical-band" | "salt-and-pepper";
          /** @description The shares to hide. By default 0, 0.05, ... 0.95. */
          rates?: number[];
          /**
           * @description If false, the cells that were not hidden also come from the code.
           * @default true
           */
          keepObserved?: boolean;
          /** @description A class for a logistic regression to read off the codes. The model never sees it. */
          target?: string;
          /** @description The first so many rows train that probe, and are not scored. By default every other row does. */
          probeRows?: number;
          /** @description 0 by default, so that a row always gets the same answer. */
          seed?: number;
          /**
           * @description Whether a category that the model lacks fails its row (the default) or counts as a gap.
           * @enum {unknown}
           */
          unknownCategories?: "error" | "missing";
          /** @description Respells input values first: `{column: {from: to}}`. */
          recode?: {
            [key: string]: {
              [key: string]: unknown;
            };
          };
        };
      };
    };
    responses: {
      /** @description The answer, or a job that ended within `wait` */
      200: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/json": {
            /** @description A name and a version number, such as `penguins@3` */
            model: string;
            summary: {
              rows: number;
              /** @description A row's total squared error, with each number in units of its column's range. */
              mse?: number;
              /** @description The structural similarity of the model's image. */
              ssim?: number;
              /** @description Of the linear probe for `target`. */
              accuracy?: number;
              points: {
                rate: number;
                /** @description A row's total squared error, with each number in units of its column's range. */
                mse?: number;
                /** @description The structural similarity of the model's image. */
                ssim?: number;
                /** @description Of the linear probe for `target`. */
                accuracy?: number;
                failedRows: number;
              }[];
            };
            warnings?: string[];
          } | components["schemas"]["Job"];
        };
      };
      /** @description The job, whose address is in `Location` */
      202: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/json": components["schemas"]["Job"];
        };
      };
      /** @description A mistake in the request */
      "4XX": {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/problem+json": components["schemas"]["Problem"];
        };
      };
      /** @description The server cannot answer now */
      "5XX": {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/problem+json": components["schemas"]["Problem"];
        };
      };
    };
  };
  structure: {
    parameters: {
      query?: never;
      header?: {
        /** @description `respond-async` asks for a job. `wait=30` waits that many seconds for it to end. */
        prefer?: string;
        /** @description A repeat with this key returns the first job */
        "idempotency-key"?: string;
      };
      path: {
        /**
         * @description `name@3`, `name@alias`, or a bare name: its alias `default` if it has one, else its newest version
         * @example penguins
         */
        model: string;
      };
      cookie?: never;
    };
    requestBody: {
      content: {
        /**
         * @example {
         *       "limit": 10
         *     }
         */
        "application/json": {
          /** @description The `id` of the part to start at; else the root. */
          from?: number;
          /**
           * @description The most parts.
           * @default 1000
           */
          limit?: number;
        };
      };
    };
    responses: {
      /** @description The answer, or a job that ended within `wait` */
      200: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/json": {
            /** @description A name and a version number, such as `penguins@3` */
            model: string;
            results: ({
              id: number;
              /** @enum {unknown} */
              type: "sum" | "product" | "leaf";
              /** @description How many nodes it stands for, side by side. */
              nodes: number;
              columnCount: number;
              /** @description The first 8 of the columns under it. */
              columns: string[];
              childCount: number;
              /** @description At most 50. A single sum's have weights, and come heaviest first. */
              children: {
                id: number;
                weight?: number;
              }[];
              /** @description A single leaf's distribution, in words. */
              description?: string[];
            } & {
              keep?: {
                [key: string]: unknown;
              };
            })[];
            warnings?: string[];
          } | components["schemas"]["Job"];
        };
      };
      /** @description The job, whose address is in `Location` */
      202: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/json": components["schemas"]["Job"];
        };
      };
      /** @description A mistake in the request */
      "4XX": {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/problem+json": components["schemas"]["Problem"];
        };
      };
      /** @description The server cannot answer now */
      "5XX": {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/problem+json": components["schemas"]["Problem"];
        };
      };
    };
  };
  graph: {
    parameters: {
      query?: never;
      header?: {
        /** @description `respond-async` asks for a job. `wait=30` waits that many seconds for it to end. */
        prefer?: string;
        /** @description A repeat with this key returns the first job */
        "idempotency-key"?: string;
      };
      path: {
        /**
         * @description `name@3`, `name@alias`, or a bare name: its alias `default` if it has one, else its newest version
         * @example penguins
         */
        model: string;
      };
      cookie?: never;
    };
    requestBody: {
      content: {
        /** @example {} */
        "application/json": Record<string, never>;
      };
    };
    responses: {
      /** @description The answer, or a job that ended within `wait` */
      200: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/json": {
            /** @description A name and a version number, such as `penguins@3` */
            model: string;
            summary: {
              directed: boolean;
              nodes: {
                name: string;
                columns: string[];
              }[];
              edges: {
                /** @description A position in `nodes`. */
                from: number;
                /** @description A position in `nodes`. */
                to: number;
              }[];
            };
            warnings?: string[];
          } | components["schemas"]["Job"];
        };
      };
      /** @description The job, whose address is in `Location` */
      202: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/json": components["schemas"]["Job"];
        };
      };
      /** @description A mistake in the request */
      "4XX": {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/problem+json": components["schemas"]["Problem"];
        };
      };
      /** @description The server cannot answer now */
      "5XX": {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/problem+json": components["schemas"]["Problem"];
        };
      };
    };
  };
  supportFeatures: {
    parameters: {
      query?: never;
      header?: {
        /** @description `respond-async` asks for a job. `wait=30` waits that many seconds for it to end. */
        prefer?: string;
        /** @description A repeat with this key returns the first job */
        "idempotency-key"?: string;
      };
      path: {
        /**
         * @description `name@3`, `name@alias`, or a bare name: its alias `default` if it has one, else its newest version
         * @example penguins
         */
        model: string;
      };
      cookie?: never;
    };
    requestBody: {
      content: {
        /**
         * @example {
         *       "rows": [
         *         {
         *           "island": "Dream",
         *           "flipper_length_mm": 200,
         *           "body_mass_g": 3700
         *         }
         *       ],
         *       "target": "species"
         *     }
         */
        "application/json": {
          rows?: ({
            [key: string]: unknown;
          } | unknown[])[];
          /** @description The column names, when rows are arrays */
          header?: string[];
          /** @description `name@3`, or a bare name for its newest version */
          dataset?: string;
          /** @description Input columns to copy to each result's `keep` */
          keep?: string[];
          /** @description The class column. A conformant model knows its own. */
          target?: string;
          /**
           * @description Whether a category that the model lacks fails its row (the default) or counts as a gap.
           * @enum {unknown}
           */
          unknownCategories?: "error" | "missing";
          /** @description Respells input values first: `{column: {from: to}}`. */
          recode?: {
            [key: string]: {
              [key: string]: unknown;
            };
          };
        };
      };
    };
    responses: {
      /** @description The answer, or a job that ended within `wait` */
      200: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/json": {
            /** @description A name and a version number, such as `penguins@3` */
            model: string;
            results: (({
              /** @description A number, a category or a date. */
              prediction: number | string;
              probability: number;
              /** @description Values without which the prediction is less likely, strongest first. */
              supporting: {
                name: string;
                /** @description The prediction's probability with this value unobserved. */
                probabilityWithout: number;
              }[];
              /** @description The row's other values, strongest first. */
              opposing: {
                name: string;
                /** @description The prediction's probability with this value unobserved. */
                probabilityWithout: number;
              }[];
              selected: string[];
              /** @description The prediction's probability given `selected` and `opposing`. */
              selectedProbability: number;
              /** @description False when a smaller set than `selected` may exist. */
              exact: boolean;
            } | components["schemas"]["RowFailure"]) & {
              keep?: {
                [key: string]: unknown;
              };
            })[];
            warnings?: string[];
          } | components["schemas"]["Job"];
        };
      };
      /** @description The job, whose address is in `Location` */
      202: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/json": components["schemas"]["Job"];
        };
      };
      /** @description A mistake in the request */
      "4XX": {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/problem+json": components["schemas"]["Problem"];
        };
      };
      /** @description The server cannot answer now */
      "5XX": {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/problem+json": components["schemas"]["Problem"];
        };
      };
    };
  };
  compress: {
    parameters: {
      query?: never;
      header?: {
        /** @description `respond-async` asks for a job. `wait=30` waits that many seconds for it to end. */
        prefer?: string;
        /** @description A repeat with this key returns the first job */
        "idempotency-key"?: string;
      };
      path: {
        /**
         * @description `name@3`, `name@alias`, or a bare name: its alias `default` if it has one, else its newest version
         * @example penguins
         */
        model: string;
      };
      cookie?: never;
    };
    requestBody: {
      content: {
        /**
         * @example {
         *       "dataset": "penguins",
         *       "maxLoss": 0.05,
         *       "saveAs": "penguins-small"
         *     }
         */
        "application/json": {
          rows?: ({
            [key: string]: unknown;
          } | unknown[])[];
          /** @description The column names, when rows are arrays */
          header?: string[];
          /** @description `name@3`, or a bare name for its newest version */
          dataset?: string;
          /** @description Letters, digits, `.`, `_` and `-` */
          saveAs: string;
          /** @description Keep at most this share of the edges. */
          share?: number;
          /** @description Keep at most this many edges. */
          maxEdges?: number;
          /** @description Lose at most this much mean log-likelihood, in nats a row. */
          maxLoss?: number;
          /**
           * @description Keep the edges without which a row could become impossible.
           * @default true
           */
          keepSupport?: boolean;
          /** @description The same request with the same seed gives the same answer. */
          seed?: number;
          /**
           * @description Whether a category that the model lacks fails its row (the default) or counts as a gap.
           * @enum {unknown}
           */
          unknownCategories?: "error" | "missing";
          /** @description Respells input values first: `{column: {from: to}}`. */
          recode?: {
            [key: string]: {
              [key: string]: unknown;
            };
          };
        };
      };
    };
    responses: {
      /** @description The answer, or a job that ended within `wait` */
      200: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/json": components["schemas"]["Job"];
        };
      };
      /** @description The job, whose address is in `Location` */
      202: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/json": components["schemas"]["Job"];
        };
      };
      /** @description A mistake in the request */
      "4XX": {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/problem+json": components["schemas"]["Problem"];
        };
      };
      /** @description The server cannot answer now */
      "5XX": {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/problem+json": components["schemas"]["Problem"];
        };
      };
    };
  };
  compile: {
    parameters: {
      query?: never;
      header?: {
        /** @description `respond-async` asks for a job. `wait=30` waits that many seconds for it to end. */
        prefer?: string;
        /** @description A repeat with this key returns the first job */
        "idempotency-key"?: string;
      };
      path: {
        /**
         * @description `name@3`, `name@alias`, or a bare name: its alias `default` if it has one, else its newest version
         * @example penguins
         */
        model: string;
      };
      cookie?: never;
    };
    requestBody: {
      content: {
        /**
         * @example {
         *       "saveAs": "penguins-compiled"
         *     }
         */
        "application/json": {
          rows?: ({
            [key: string]: unknown;
          } | unknown[])[];
          /** @description The column names, when rows are arrays */
          header?: string[];
          /** @description `name@3`, or a bare name for its newest version */
          dataset?: string;
          /** @description Letters, digits, `.`, `_` and `-` */
          saveAs: string;
          /** @description The most nodes and edges that compiling may hold. By default, and at most, the limit compileNodes. */
          maxNodes?: number;
          /** @description How long the work may take. By default, and at most, the limit compileSeconds. */
          timeLimitSeconds?: number;
          /** @description Components of the new circuit. By default, as many as it has. */
          points?: number;
          /** @description The most passes over the rows. By default, as time allows. */
          epochs?: number;
          /** @description The most rows in one step. By default 128 to 512. */
          batchSize?: number;
          /** @description The size of a step. Adam's highest. By default 0.01 for a decoder, and 0.03 for points. */
          learningRate?: number;
          /** @description The same request with the same seed gives the same answer. */
          seed?: number;
          /**
           * @description Whether a category that the model lacks fails its row (the default) or counts as a gap.
           * @enum {unknown}
           */
          unknownCategories?: "error" | "missing";
          /** @description Respells input values first: `{column: {from: to}}`. */
          recode?: {
            [key: string]: {
              [key: string]: unknown;
            };
          };
          /** @description Evidence to build in: a row, which may hold a `formula`. A real that it fixes is dropped. */
          given?: {
            [key: string]: unknown;
          };
          /**
           * @description By default `loops`, which keeps a spanning forest.
           * @enum {unknown}
           */
          deleteEdges?: "loops" | "all";
          /** @description Cuts in the range of each copied real. By default 4. */
          thresholds?: number;
          /**
           * @description By default `cells`. `literals` is the paper's, and less steady.
           * @enum {unknown}
           */
          method?: "cells" | "literals";
          /** @description The share of the old log weights that an iteration keeps. By default 0.5. */
          damping?: number;
          /** @description The most times that an estimate is refined. By default 30. */
          iterations?: number;
          /** @description Iterations end below this. It bounds the residual. By default 0.001. */
          tolerance?: number;
        };
      };
    };
    responses: {
      /** @description The answer, or a job that ended within `wait` */
      200: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/json": components["schemas"]["Job"];
        };
      };
      /** @description The job, whose address is in `Location` */
      202: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/json": components["schemas"]["Job"];
        };
      };
      /** @description A mistake in the request */
      "4XX": {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/problem+json": components["schemas"]["Problem"];
        };
      };
      /** @description The server cannot answer now */
      "5XX": {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/problem+json": components["schemas"]["Problem"];
        };
      };
    };
  };
  update: {
    parameters: {
      query?: never;
      header?: {
        /** @description `respond-async` asks for a job. `wait=30` waits that many seconds for it to end. */
        prefer?: string;
        /** @description A repeat with this key returns the first job */
        "idempotency-key"?: string;
      };
      path: {
        /**
         * @description `name@3`, `name@alias`, or a bare name: its alias `default` if it has one, else its newest version
         * @example penguins
         */
        model: string;
      };
      cookie?: never;
    };
    requestBody: {
      content: {
        /**
         * @example {
         *       "rows": [
         *         {
         *           "species": "Gentoo",
         *           "flipper_length_mm": 236,
         *           "body_mass_g": 6400
         *         }
         *       ]
         *     }
         */
        "application/json": {
          rows?: ({
            [key: string]: unknown;
          } | unknown[])[];
          /** @description The column names, when rows are arrays */
          header?: string[];
          /** @description `name@3`, or a bare name for its newest version */
          dataset?: string;
          /**
           * @description The share of the earlier rows' weight to drop.
           * @default 0
           */
          forget?: number;
          /** @description Rows' worth of belief in an earlier or simpler model. This is what the model is worth: by default the rows that it learned from, or 100 if it does not say. */
          priorRows?: number;
          /**
           * @description By default `em`.
           * @enum {unknown}
           */
          optimiser?: "em" | "adam";
          /** @description The most passes over the rows. */
          epochs?: number;
          /** @description The most rows in one step. */
          batchSize?: number;
          /** @description The size of a step. Adam's first rate. For EM, the share of the way that the parameters move to each batch's fit. */
          learningRate?: number;
          /** @description Rows' worth of smoothing. For each unit. */
          pseudocount?: number;
          /** @description `false` makes every pass, keeps the last state, and holds a stated rate steady. */
          earlyStopping?: boolean;
          /** @description Epochs between two scores of the validation rows. */
          scoreEvery?: number;
          /** @description Sharpness-aware learning, which overfits less on few rows. */
          sharpness?: {
            /** @description How hard to flatten the fit, or the way to choose that. 0 only measures the sharpness. */
            mu: number | ("validate" | "adaptive" | "layerwise");
            /** @description For `validate`. By default 0, 0.01, 0.05, 0.1, 0.5 and 1. */
            grid?: number[];
            /**
             * @description EM's M step. By default `quadratic`.
             * @enum {unknown}
             */
            step?: "quadratic" | "cubic";
            /**
             * @description Whether Adam penalises squared gradients in the weights (the default), or in their logits.
             * @enum {unknown}
             */
            penalty?: "raw" | "logit";
          };
          /** @description The same request with the same seed gives the same answer. */
          seed?: number;
          /**
           * @description How long the work may take.
           * @default 60
           */
          timeLimitSeconds?: number;
          /**
           * @description By default a column gains the categories that it lacks.
           * @enum {unknown}
           */
          unknownCategories?: "error" | "missing";
          /** @description Respells input values first: `{column: {from: to}}`. */
          recode?: {
            [key: string]: {
              [key: string]: unknown;
            };
          };
        };
      };
    };
    responses: {
      /** @description The answer, or a job that ended within `wait` */
      200: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/json": components["schemas"]["Job"];
        };
      };
      /** @description The job, whose address is in `Location` */
      202: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/json": components["schemas"]["Job"];
        };
      };
      /** @description A mistake in the request */
      "4XX": {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/problem+json": components["schemas"]["Problem"];
        };
      };
      /** @description The server cannot answer now */
      "5XX": {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/problem+json": components["schemas"]["Problem"];
        };
      };
    };
  };
  characteristicFunction: {
    parameters: {
      query?: never;
      header?: {
        /** @description `respond-async` asks for a job. `wait=30` waits that many seconds for it to end. */
        prefer?: string;
        /** @description A repeat with this key returns the first job */
        "idempotency-key"?: string;
      };
      path: {
        /**
         * @description `name@3`, `name@alias`, or a bare name: its alias `default` if it has one, else its newest version
         * @example penguins
         */
        model: string;
      };
      cookie?: never;
    };
    requestBody: {
      content: {
        /**
         * @example {
         *       "frequencies": [
         *         {
         *           "flipper_length_mm": 0.05
         *         },
         *         {
         *           "flipper_length_mm": 0.05,
         *           "body_mass_g": -0.001
         *         }
         *       ]
         *     }
         */
        "application/json": {
          /** @description Vectors of radians per unit, by column name. A column that is absent has 0, which sums it out. */
          frequencies: {
            [key: string]: number;
          }[];
          /** @description A row about other columns, to condition on. */
          given?: {
            [key: string]: unknown;
          };
          /**
           * @description Whether a category that the model lacks fails its row (the default) or counts as a gap.
           * @enum {unknown}
           */
          unknownCategories?: "error" | "missing";
          /** @description Respells input values first: `{column: {from: to}}`. */
          recode?: {
            [key: string]: {
              [key: string]: unknown;
            };
          };
        };
      };
    };
    responses: {
      /** @description The answer, or a job that ended within `wait` */
      200: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/json": {
            /** @description A name and a version number, such as `penguins@3` */
            model: string;
            results: ({
              re: number;
              im: number;
            } & {
              keep?: {
                [key: string]: unknown;
              };
            })[];
            warnings?: string[];
          } | components["schemas"]["Job"];
        };
      };
      /** @description The job, whose address is in `Location` */
      202: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/json": components["schemas"]["Job"];
        };
      };
      /** @description A mistake in the request */
      "4XX": {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/problem+json": components["schemas"]["Problem"];
        };
      };
      /** @description The server cannot answer now */
      "5XX": {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/problem+json": components["schemas"]["Problem"];
        };
      };
    };
  };
  moments: {
    parameters: {
      query?: never;
      header?: {
        /** @description `respond-async` asks for a job. `wait=30` waits that many seconds for it to end. */
        prefer?: string;
        /** @description A repeat with this key returns the first job */
        "idempotency-key"?: string;
      };
      path: {
        /**
         * @description `name@3`, `name@alias`, or a bare name: its alias `default` if it has one, else its newest version
         * @example penguins
         */
        model: string;
      };
      cookie?: never;
    };
    requestBody: {
      content: {
        /**
         * @example {
         *       "powers": [
         *         {
         *           "body_mass_g": 2
         *         },
         *         {
         *           "body_mass_g": 1,
         *           "flipper_length_mm": 1
         *         }
         *       ],
         *       "central": true
         *     }
         */
        "application/json": {
          /** @description For each moment, the power of each column, by name. They add up to at most 12. */
          powers: {
            [key: string]: number;
          }[];
          /** @description Measures each column from its mean, and not from 0. */
          central?: boolean;
          /** @description A row about other columns, to condition on. */
          given?: {
            [key: string]: unknown;
          };
          /**
           * @description Whether a category that the model lacks fails its row (the default) or counts as a gap.
           * @enum {unknown}
           */
          unknownCategories?: "error" | "missing";
          /** @description Respells input values first: `{column: {from: to}}`. */
          recode?: {
            [key: string]: {
              [key: string]: unknown;
            };
          };
        };
      };
    };
    responses: {
      /** @description The answer, or a job that ended within `wait` */
      200: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/json": {
            /** @description A name and a version number, such as `penguins@3` */
            model: string;
            results: ({
              /** @description False where a tail is too heavy. There is then no `value`. */
              exists: boolean;
              value?: number;
              reason?: string;
            } & {
              keep?: {
                [key: string]: unknown;
              };
            })[];
            warnings?: string[];
          } | components["schemas"]["Job"];
        };
      };
      /** @description The job, whose address is in `Location` */
      202: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/json": components["schemas"]["Job"];
        };
      };
      /** @description A mistake in the request */
      "4XX": {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/problem+json": components["schemas"]["Problem"];
        };
      };
      /** @description The server cannot answer now */
      "5XX": {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/problem+json": components["schemas"]["Problem"];
        };
      };
    };
  };
  modelCount: {
    parameters: {
      query?: never;
      header?: {
        /** @description `respond-async` asks for a job. `wait=30` waits that many seconds for it to end. */
        prefer?: string;
        /** @description A repeat with this key returns the first job */
        "idempotency-key"?: string;
      };
      path: {
        /**
         * @description `name@3`, `name@alias`, or a bare name: its alias `default` if it has one, else its newest version
         * @example penguins
         */
        model: string;
      };
      cookie?: never;
    };
    requestBody: {
      content: {
        /**
         * @example {
         *       "given": {
         *         "species": "Gentoo"
         *       }
         *     }
         */
        "application/json": {
          rows?: ({
            [key: string]: unknown;
          } | unknown[])[];
          /** @description The column names, when rows are arrays */
          header?: string[];
          /** @description `name@3`, or a bare name for its newest version */
          dataset?: string;
          /** @description Only rows that agree with this one are counted. */
          given?: {
            [key: string]: unknown;
          };
          /**
           * @description Whether a category that the model lacks fails its row (the default) or counts as a gap.
           * @enum {unknown}
           */
          unknownCategories?: "error" | "missing";
          /** @description Respells input values first: `{column: {from: to}}`. */
          recode?: {
            [key: string]: {
              [key: string]: unknown;
            };
          };
        };
      };
    };
    responses: {
      /** @description The answer, or a job that ended within `wait` */
      200: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/json": {
            /** @description A name and a version number, such as `penguins@3` */
            model: string;
            results: ({
              /** @description In decimal digits, since it can be far beyond 2^53. */
              count?: string;
              /** @description A natural log. It is null when, and only when, the event is impossible. */
              logCount?: number | null;
              /** @description In place of the count, for a row that could not be read. */
              error?: {
                code: string;
                column?: string;
                message: string;
              };
            } & {
              keep?: {
                [key: string]: unknown;
              };
            })[];
            warnings?: string[];
          } | components["schemas"]["Job"];
        };
      };
      /** @description The job, whose address is in `Location` */
      202: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/json": components["schemas"]["Job"];
        };
      };
      /** @description A mistake in the request */
      "4XX": {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/problem+json": components["schemas"]["Problem"];
        };
      };
      /** @description The server cannot answer now */
      "5XX": {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/problem+json": components["schemas"]["Problem"];
        };
      };
    };
  };
  multiply: {
    parameters: {
      query?: never;
      header?: {
        /** @description `respond-async` asks for a job. `wait=30` waits that many seconds for it to end. */
        prefer?: string;
        /** @description A repeat with this key returns the first job */
        "idempotency-key"?: string;
      };
      path: {
        /**
         * @description `name@3`, `name@alias`, or a bare name: its alias `default` if it has one, else its newest version
         * @example penguins
         */
        model: string;
      };
      cookie?: never;
    };
    requestBody: {
      content: {
        /**
         * @example {
         *       "rules": [
         *         "if island = Dream then species = Chinstrap"
         *       ],
         *       "saveAs": "penguins-ruled"
         *     }
         */
        "application/json": {
          /** @description Letters, digits, `.`, `_` and `-` */
          saveAs: string;
          /** @description The model to multiply by. Its columns may differ. */
          other?: string;
          /** @description What every row must keep. Each is text, such as `if smoker = yes then age_group != child` or `exactly 2 of (a, b, c)`, or an object with `cnf`, `count` or `ranking`. */
          rules?: (string | {
            /** @description DIMACS text, or clauses as lists of literals, over columns of yes and no. */
            cnf?: string | number[][];
            /** @description The columns of the CNF's variables 1, 2 and so on. By default, all. */
            columns?: string[];
            /** @description Columns of yes and no, or statements. `exactly`, `atLeast` or `atMost` says how many hold. */
            count?: string[];
            exactly?: number;
            atLeast?: number;
            atMost?: number;
            /** @description Columns that never repeat a value, or a square of yes-and-no columns with one yes in each row and column. */
            ranking?: string[] | string[][];
          })[];
          /** @description The most nodes and edges that compiling may hold. At most the limit compileNodes. */
          maxNodes?: number;
          /** @description How long the work may take. At most the limit compileSeconds. */
          timeLimitSeconds?: number;
        };
      };
    };
    responses: {
      /** @description The answer, or a job that ended within `wait` */
      200: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/json": components["schemas"]["Job"];
        };
      };
      /** @description The job, whose address is in `Location` */
      202: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/json": components["schemas"]["Job"];
        };
      };
      /** @description A mistake in the request */
      "4XX": {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/problem+json": components["schemas"]["Problem"];
        };
      };
      /** @description The server cannot answer now */
      "5XX": {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/problem+json": components["schemas"]["Problem"];
        };
      };
    };
  };
  sumOut: {
    parameters: {
      query?: never;
      header?: {
        /** @description `respond-async` asks for a job. `wait=30` waits that many seconds for it to end. */
        prefer?: string;
        /** @description A repeat with this key returns the first job */
        "idempotency-key"?: string;
      };
      path: {
        /**
         * @description `name@3`, `name@alias`, or a bare name: its alias `default` if it has one, else its newest version
         * @example penguins
         */
        model: string;
      };
      cookie?: never;
    };
    requestBody: {
      content: {
        /**
         * @example {
         *       "columns": [
         *         "island",
         *         "body_mass_g"
         *       ],
         *       "saveAs": "penguins-fewer"
         *     }
         */
        "application/json": {
          /** @description Letters, digits, `.`, `_` and `-` */
          saveAs: string;
          /** @description The columns to sum out. */
          columns: string[];
          /**
           * @description If false, a PSDD too only loses leaves.
           * @default true
           */
          rebuild?: boolean;
          /** @description The most nodes and edges that compiling may hold. At most the limit compileNodes. */
          maxNodes?: number;
          /** @description How long the work may take. At most the limit compileSeconds. */
          timeLimitSeconds?: number;
        };
      };
    };
    responses: {
      /** @description The answer, or a job that ended within `wait` */
      200: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/json": components["schemas"]["Job"];
        };
      };
      /** @description The job, whose address is in `Location` */
      202: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/json": components["schemas"]["Job"];
        };
      };
      /** @description A mistake in the request */
      "4XX": {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/problem+json": components["schemas"]["Problem"];
        };
      };
      /** @description The server cannot answer now */
      "5XX": {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/problem+json": components["schemas"]["Problem"];
        };
      };
    };
  };
  cardinality: {
    parameters: {
      query?: never;
      header?: {
        /** @description `respond-async` asks for a job. `wait=30` waits that many seconds for it to end. */
        prefer?: string;
        /** @description A repeat with this key returns the first job */
        "idempotency-key"?: string;
      };
      path: {
        /**
         * @description `name@3`, `name@alias`, or a bare name: its alias `default` if it has one, else its newest version
         * @example penguins
         */
        model: string;
      };
      cookie?: never;
    };
    requestBody: {
      content: {
        /**
         * @example {
         *       "rows": [
         *         {
         *           "island": "Biscoe"
         *         }
         *       ],
         *       "group": {
         *         "species": "Gentoo",
         *         "body_mass_g": {
         *           "gte": 5000
         *         },
         *         "flipper_length_mm": {
         *           "gte": 215
         *         }
         *       }
         *     }
         */
        "application/json": {
          rows?: ({
            [key: string]: unknown;
          } | unknown[])[];
          /** @description The column names, when rows are arrays */
          header?: string[];
          /** @description `name@3`, or a bare name for its newest version */
          dataset?: string;
          /** @description Input columns to copy to each result's `keep` */
          keep?: string[];
          /** @description Items, which count where they are 1, true or yes. Or a row, each of whose cells counts where it holds. */
          group: string[] | {
            [key: string]: unknown;
          };
          /**
           * @description Whether a category that the model lacks fails its row (the default) or counts as a gap.
           * @enum {unknown}
           */
          unknownCategories?: "error" | "missing";
          /** @description Respells input values first: `{column: {from: to}}`. */
          recode?: {
            [key: string]: {
              [key: string]: unknown;
            };
          };
        };
      };
    };
    responses: {
      /** @description The answer, or a job that ended within `wait` */
      200: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/json": {
            /** @description A name and a version number, such as `penguins@3` */
            model: string;
            results: (({
              mean: number;
              std: number;
              /** @description Of 0 picks, 1 pick, and so on up to the whole group. */
              probabilities: number[];
            } | components["schemas"]["RowFailure"]) & {
              keep?: {
                [key: string]: unknown;
              };
            })[];
            warnings?: string[];
          } | components["schemas"]["Job"];
        };
      };
      /** @description The job, whose address is in `Location` */
      202: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/json": components["schemas"]["Job"];
        };
      };
      /** @description A mistake in the request */
      "4XX": {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/problem+json": components["schemas"]["Problem"];
        };
      };
      /** @description The server cannot answer now */
      "5XX": {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/problem+json": components["schemas"]["Problem"];
        };
      };
    };
  };
  map: {
    parameters: {
      query?: never;
      header?: {
        /** @description `respond-async` asks for a job. `wait=30` waits that many seconds for it to end. */
        prefer?: string;
        /** @description A repeat with this key returns the first job */
        "idempotency-key"?: string;
      };
      path: {
        /**
         * @description `name@3`, `name@alias`, or a bare name: its alias `default` if it has one, else its newest version
         * @example penguins
         */
        model: string;
      };
      cookie?: never;
    };
    requestBody: {
      content: {
        /** @example {} */
        "application/json": Record<string, never>;
      };
    };
    responses: {
      /** @description The answer, or a job that ended within `wait` */
      200: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/json": {
            /** @description A name and a version number, such as `penguins@3` */
            model: string;
            summary: {
              /** @description Whether `x` is a longitude and `y` a latitude. */
              geographic: boolean;
              nodes: {
                name: string;
                x?: number;
                y?: number;
                /** @description The smallest region that holds it, as a position in `regions`. */
                region?: number;
              }[];
              edges: {
                name: string;
                /** @description One end, as a position in `nodes`. */
                from: number;
                /** @description The other end, as a position in `nodes`. */
                to: number;
                length?: number;
              }[];
              regions: {
                name: string;
                /** @description The region that holds it, as a position in `regions`. */
                parent?: number;
              }[];
            };
            warnings?: string[];
          } | components["schemas"]["Job"];
        };
      };
      /** @description The job, whose address is in `Location` */
      202: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/json": components["schemas"]["Job"];
        };
      };
      /** @description A mistake in the request */
      "4XX": {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/problem+json": components["schemas"]["Problem"];
        };
      };
      /** @description The server cannot answer now */
      "5XX": {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/problem+json": components["schemas"]["Problem"];
        };
      };
    };
  };
  generate: {
    parameters: {
      query?: never;
      header?: {
        /** @description `respond-async` asks for a job. `wait=30` waits that many seconds for it to end. */
        prefer?: string;
        /** @description A repeat with this key returns the first job */
        "idempotency-key"?: string;
      };
      path: {
        /**
         * @description `name@3`, `name@alias`, or a bare name: its alias `default` if it has one, else its newest version
         * @example penguins
         */
        model: string;
      };
      cookie?: never;
    };
    requestBody: {
      content: {
        /**
         * @example {
         *       "count": 3,
         *       "seed": 1
         *     }
         */
        "application/json": {
          count: number;
          /** @description The same request with the same seed gives the same answer. */
          seed?: number;
        };
      };
    };
    responses: {
      /** @description The answer, or a job that ended within `wait` */
      200: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/json": {
            /** @description A name and a version number, such as `penguins@3` */
            model: string;
            results: ({
              /** @description Cells by column name. A cell is a value, null for a gap, a set such as `{"in": ["a", "b"]}` or a range with any of `gt`, `gte`, `lt` and `lte`. A tensor is nested lists, or one flat list. */
              row: {
                [key: string]: unknown;
              };
              /** @description What the row was decoded from. */
              code: number[];
            } & {
              keep?: {
                [key: string]: unknown;
              };
            })[];
            warnings?: string[];
          } | components["schemas"]["Job"];
        };
      };
      /** @description The job, whose address is in `Location` */
      202: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/json": components["schemas"]["Job"];
        };
      };
      /** @description A mistake in the request */
      "4XX": {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/problem+json": components["schemas"]["Problem"];
        };
      };
      /** @description The server cannot answer now */
      "5XX": {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/problem+json": components["schemas"]["Problem"];
        };
      };
    };
  };
  novelty: {
    parameters: {
      query?: never;
      header?: {
        /** @description `respond-async` asks for a job. `wait=30` waits that many seconds for it to end. */
        prefer?: string;
        /** @description A repeat with this key returns the first job */
        "idempotency-key"?: string;
      };
      path: {
        /**
         * @description `name@3`, `name@alias`, or a bare name: its alias `default` if it has one, else its newest version
         * @example penguins
         */
        model: string;
      };
      cookie?: never;
    };
    requestBody: {
      content: {
        /**
         * @example {
         *       "rows": [
         *         {
         *           "species": "Gentoo",
         *           "body_mass_g": 5200
         *         }
         *       ]
         *     }
         */
        "application/json": {
          rows?: ({
            [key: string]: unknown;
          } | unknown[])[];
          /** @description The column names, when rows are arrays */
          header?: string[];
          /** @description `name@3`, or a bare name for its newest version */
          dataset?: string;
          /** @description Input columns to copy to each result's `keep` */
          keep?: string[];
          /**
           * @description The share of ordinary cases to flag. It is measured on the validation rows.
           * @default 0.01
           */
          falseAlarmRate?: number;
          /** @description In place of that: the log density below which a row is flagged. */
          minLogDensity?: number;
          /**
           * @description Whether a category that the model lacks fails its row (the default) or counts as a gap.
           * @enum {unknown}
           */
          unknownCategories?: "error" | "missing";
          /** @description Respells input values first: `{column: {from: to}}`. */
          recode?: {
            [key: string]: {
              [key: string]: unknown;
            };
          };
        };
      };
    };
    responses: {
      /** @description The answer, or a job that ended within `wait` */
      200: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/json": {
            /** @description A name and a version number, such as `penguins@3` */
            model: string;
            /** @description Rows below this were flagged. */
            minLogDensity?: number;
            results: (({
              /** @description log p(z), for the code that `encode` gives. */
              logDensity: number;
              /** @description The share of validation rows, and this one, whose codes are no likelier. */
              pValue?: number;
              outlier: boolean;
            } | components["schemas"]["RowFailure"]) & {
              keep?: {
                [key: string]: unknown;
              };
            })[];
            warnings?: string[];
          } | components["schemas"]["Job"];
        };
      };
      /** @description The job, whose address is in `Location` */
      202: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/json": components["schemas"]["Job"];
        };
      };
      /** @description A mistake in the request */
      "4XX": {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/problem+json": components["schemas"]["Problem"];
        };
      };
      /** @description The server cannot answer now */
      "5XX": {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/problem+json": components["schemas"]["Problem"];
        };
      };
    };
  };
  distil: {
    parameters: {
      query?: never;
      header?: {
        /** @description `respond-async` asks for a job. `wait=30` waits that many seconds for it to end. */
        prefer?: string;
        /** @description A repeat with this key returns the first job */
        "idempotency-key"?: string;
      };
      path: {
        /**
         * @description `name@3`, `name@alias`, or a bare name: its alias `default` if it has one, else its newest version
         * @example penguins
         */
        model: string;
      };
      cookie?: never;
    };
    requestBody: {
      content: {
        /**
         * @example {
         *       "saveAs": "penguins-student",
         *       "units": 4,
         *       "epochs": 1,
         *       "seed": 1
         *     }
         */
        "application/json": {
          /** @description Letters, digits, `.`, `_` and `-` */
          saveAs: string;
          /**
           * @description By default `convolutional` if there is an image column.
           * @enum {unknown}
           */
          encoder?: "random-trees" | "convolutional";
          /** @description How often the columns are halved. By default at most 4. */
          depth?: number;
          /** @description Leaves or sums in each region. By default 32, or 16 in a convolutional encoder. */
          units?: number;
          /** @description Random trees under the root. By default 1. */
          repetitions?: number;
          /** @description The widths of a perceptron's hidden layers. From the code outwards. By default 64 and 128, but an image gets convolutions. */
          hiddenLayers?: number[];
          /** @description Of those convolutions, at the image's own size. By default 8, or fewer on a large image. */
          channels?: number;
          /**
           * @description How gradients pass through the drawing of a code. By default `simple`.
           * @enum {unknown}
           */
          gradientEstimator?: "simple" | "gumbel-softmax" | "none";
          /** @description By default 1 each, or 4, 1.3 and 1 with a convolutional encoder. 0 switches a term off. */
          lossWeights?: {
            reconstruction?: number;
            kl?: number;
            likelihood?: number;
          };
          /**
           * @description For categories and pixels. By default `cross-entropy`.
           * @enum {unknown}
           */
          reconstructionLoss?: "cross-entropy" | "squared-error";
          /** @description Each training row hides a share of its cells from the encoder, from 0 up to this. By default 0, or 0.6 with a convolutional encoder. */
          hideRate?: number;
          /** @description The most passes over the rows. Each is 10,000 made-up rows. By default what the time limit allows. */
          epochs?: number;
          /** @description The most rows in one step. By default 128, or 32 with a convolutional encoder. */
          batchSize?: number;
          /** @description The size of a step. This is the circuit's. By default 0.1. */
          learningRate?: number;
          /** @description By default 0.003. */
          decoderLearningRate?: number;
          /**
           * @description How long the work may take.
           * @default 60
           */
          timeLimitSeconds?: number;
          /** @description The same request with the same seed gives the same answer. */
          seed?: number;
        };
      };
    };
    responses: {
      /** @description The answer, or a job that ended within `wait` */
      200: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/json": components["schemas"]["Job"];
        };
      };
      /** @description The job, whose address is in `Location` */
      202: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/json": components["schemas"]["Job"];
        };
      };
      /** @description A mistake in the request */
      "4XX": {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/problem+json": components["schemas"]["Problem"];
        };
      };
      /** @description The server cannot answer now */
      "5XX": {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/problem+json": components["schemas"]["Problem"];
        };
      };
    };
  };
  blend: {
    parameters: {
      query?: never;
      header?: {
        /** @description `respond-async` asks for a job. `wait=30` waits that many seconds for it to end. */
        prefer?: string;
        /** @description A repeat with this key returns the first job */
        "idempotency-key"?: string;
      };
      path: {
        /**
         * @description `name@3`, `name@alias`, or a bare name: its alias `default` if it has one, else its newest version
         * @example penguins
         */
        model: string;
      };
      cookie?: never;
    };
    requestBody: {
      content: {
        /**
         * @example {
         *       "rows": [
         *         {
         *           "culmen_length_mm": 39.1,
         *           "culmen_depth_mm": 18.7,
         *           "flipper_length_mm": 181,
         *           "body_mass_g": 3750
         *         },
         *         {
         *           "culmen_length_mm": 46.1,
         *           "culmen_depth_mm": 13.2,
         *           "flipper_length_mm": 211,
         *           "body_mass_g": 4500
         *         },
         *         {
         *           "culmen_length_mm": 50,
         *           "culmen_depth_mm": 19.5,
         *           "flipper_length_mm": 196,
         *           "body_mass_g": 3900
         *         },
         *         {
         *           "culmen_length_mm": 49.2,
         *           "culmen_depth_mm": 15.2,
         *           "flipper_length_mm": 221,
         *           "body_mass_g": 6300
         *         }
         *       ],
         *       "points": 4
         *     }
         */
        "application/json": {
          rows?: ({
            [key: string]: unknown;
          } | unknown[])[];
          /** @description The column names, when rows are arrays */
          header?: string[];
          /** @description `name@3`, or a bare name for its newest version */
          dataset?: string;
          /** @description Input columns to copy to each result's `keep` */
          keep?: string[];
          /** @description In each angle's full turn. By default 8. */
          points?: number;
          /**
           * @description Whether a category that the model lacks fails its row (the default) or counts as a gap.
           * @enum {unknown}
           */
          unknownCategories?: "error" | "missing";
          /** @description Respells input values first: `{column: {from: to}}`. */
          recode?: {
            [key: string]: {
              [key: string]: unknown;
            };
          };
        };
      };
    };
    responses: {
      /** @description The answer, or a job that ended within `wait` */
      200: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/json": {
            /** @description A name and a version number, such as `penguins@3` */
            model: string;
            results: ({
              /** @description p and q, in radians. */
              angles: number[];
              /** @description Cells by column name. A cell is a value, null for a gap, a set such as `{"in": ["a", "b"]}` or a range with any of `gt`, `gte`, `lt` and `lte`. A tensor is nested lists, or one flat list. */
              row: {
                [key: string]: unknown;
              };
            } & {
              keep?: {
                [key: string]: unknown;
              };
            })[];
            warnings?: string[];
          } | components["schemas"]["Job"];
        };
      };
      /** @description The job, whose address is in `Location` */
      202: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/json": components["schemas"]["Job"];
        };
      };
      /** @description A mistake in the request */
      "4XX": {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/problem+json": components["schemas"]["Problem"];
        };
      };
      /** @description The server cannot answer now */
      "5XX": {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/problem+json": components["schemas"]["Problem"];
        };
      };
    };
  };
  vary: {
    parameters: {
      query?: never;
      header?: {
        /** @description `respond-async` asks for a job. `wait=30` waits that many seconds for it to end. */
        prefer?: string;
        /** @description A repeat with this key returns the first job */
        "idempotency-key"?: string;
      };
      path: {
        /**
         * @description `name@3`, `name@alias`, or a bare name: its alias `default` if it has one, else its newest version
         * @example penguins
         */
        model: string;
      };
      cookie?: never;
    };
    requestBody: {
      content: {
        /**
         * @example {
         *       "rows": [
         *         {
         *           "culmen_length_mm": 39.1,
         *           "culmen_depth_mm": 18.7,
         *           "flipper_length_mm": 181,
         *           "body_mass_g": 3750
         *         }
         *       ],
         *       "count": 2,
         *       "seed": 1
         *     }
         */
        "application/json": {
          rows?: ({
            [key: string]: unknown;
          } | unknown[])[];
          /** @description The column names, when rows are arrays */
          header?: string[];
          /** @description `name@3`, or a bare name for its newest version */
          dataset?: string;
          /** @description Input columns to copy to each result's `keep` */
          keep?: string[];
          /** @description Of the code, to keep. An image keeps whole scales, by default the coarsest. A vector keeps half. */
          share?: number;
          /** @description For each row. By default 1. */
          count?: number;
          /** @description The same request with the same seed gives the same answer. */
          seed?: number;
          /**
           * @description Whether a category that the model lacks fails its row (the default) or counts as a gap.
           * @enum {unknown}
           */
          unknownCategories?: "error" | "missing";
          /** @description Respells input values first: `{column: {from: to}}`. */
          recode?: {
            [key: string]: {
              [key: string]: unknown;
            };
          };
        };
      };
    };
    responses: {
      /** @description The answer, or a job that ended within `wait` */
      200: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/json": {
            /** @description A name and a version number, such as `penguins@3` */
            model: string;
            results: (({
              variations: {
                /** @description Cells by column name. A cell is a value, null for a gap, a set such as `{"in": ["a", "b"]}` or a range with any of `gt`, `gte`, `lt` and `lte`. A tensor is nested lists, or one flat list. */
                row: {
                  [key: string]: unknown;
                };
              }[];
            } | components["schemas"]["RowFailure"]) & {
              keep?: {
                [key: string]: unknown;
              };
            })[];
            warnings?: string[];
          } | components["schemas"]["Job"];
        };
      };
      /** @description The job, whose address is in `Location` */
      202: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/json": components["schemas"]["Job"];
        };
      };
      /** @description A mistake in the request */
      "4XX": {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/problem+json": components["schemas"]["Problem"];
        };
      };
      /** @description The server cannot answer now */
      "5XX": {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/problem+json": components["schemas"]["Problem"];
        };
      };
    };
  };
  predict: {
    parameters: {
      query?: never;
      header?: {
        /** @description `respond-async` asks for a job. `wait=30` waits that many seconds for it to end. */
        prefer?: string;
        /** @description A repeat with this key returns the first job */
        "idempotency-key"?: string;
      };
      path: {
        /**
         * @description `name@3`, `name@alias`, or a bare name: its alias `default` if it has one, else its newest version
         * @example penguins
         */
        model: string;
      };
      cookie?: never;
    };
    requestBody: {
      content: {
        /**
         * @example {
         *       "rows": [
         *         {
         *           "species": "Gentoo",
         *           "body_mass_g": 5600
         *         }
         *       ]
         *     }
         */
        "application/json": {
          rows?: ({
            [key: string]: unknown;
          } | unknown[])[];
          /** @description The column names, when rows are arrays */
          header?: string[];
          /** @description `name@3`, or a bare name for its newest version */
          dataset?: string;
          /** @description Input columns to copy to each result's `keep` */
          keep?: string[];
          /**
           * @description Whether a category that the model lacks fails its row (the default) or counts as a gap.
           * @enum {unknown}
           */
          unknownCategories?: "error" | "missing";
          /** @description Respells input values first: `{column: {from: to}}`. */
          recode?: {
            [key: string]: {
              [key: string]: unknown;
            };
          };
        };
      };
    };
    responses: {
      /** @description The answer, or a job that ended within `wait` */
      200: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/json": {
            /** @description A name and a version number, such as `penguins@3` */
            model: string;
            results: (({
              /** @description The label columns that are predicted to say yes. */
              labels: string[];
              /** @description Of each label, where labels are not coded. */
              probabilities?: {
                [key: string]: number;
              };
              /**
               * @description Set when gaps in the features had to be filled.
               * @enum {boolean}
               */
              exact?: false;
            } | components["schemas"]["RowFailure"]) & {
              keep?: {
                [key: string]: unknown;
              };
            })[];
            warnings?: string[];
          } | components["schemas"]["Job"];
        };
      };
      /** @description The job, whose address is in `Location` */
      202: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/json": components["schemas"]["Job"];
        };
      };
      /** @description A mistake in the request */
      "4XX": {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/problem+json": components["schemas"]["Problem"];
        };
      };
      /** @description The server cannot answer now */
      "5XX": {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/problem+json": components["schemas"]["Problem"];
        };
      };
    };
  };
  analyse: {
    parameters: {
      query?: never;
      header?: {
        /** @description `respond-async` asks for a job. `wait=30` waits that many seconds for it to end. */
        prefer?: string;
        /** @description A repeat with this key returns the first job */
        "idempotency-key"?: string;
      };
      path: {
        /**
         * @description `name@3`, `name@alias`, or a bare name: its alias `default` if it has one, else its newest version
         * @example penguins
         */
        model: string;
      };
      cookie?: never;
    };
    requestBody: {
      content: {
        /** @example {} */
        "application/json": Record<string, never>;
      };
    };
    responses: {
      /** @description The answer, or a job that ended within `wait` */
      200: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/json": {
            /** @description A name and a version number, such as `penguins@3` */
            model: string;
            summary: {
              /** @enum {unknown} */
              solver: "mp-wmi" | "recoin" | "none";
              reason: string;
              /** @description The primal graph: variables are neighbours if a clause or a weight has both. */
              graph?: {
                edges: string[][];
                components: string[][];
                forest: boolean;
                loops: number;
                diameter: number;
              };
              approximation?: {
                /** @description The first variable of each pair is copied. */
                deletedEdges: string[][];
                thresholds: {
                  [key: string]: number[];
                };
                iterations: number;
                /** @description The most that a variable and its copies disagree. It is no error bound. */
                residual: number;
                converged: boolean;
              };
              /** @description Only the exact solver gives it. */
              logPartitionFunction?: number;
              partitionFunction?: number;
              queries: {
                formula: string;
                /** @description A natural log. It is null when, and only when, the event is impossible. */
                logProbability?: number | null;
                probability?: number;
                /** @enum {boolean} */
                density?: true;
                error?: {
                  code: string;
                  message: string;
                };
              }[];
              /** @description False when the answer is an approximation. */
              exact?: boolean;
            };
            warnings?: string[];
          } | components["schemas"]["Job"];
        };
      };
      /** @description The job, whose address is in `Location` */
      202: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/json": components["schemas"]["Job"];
        };
      };
      /** @description A mistake in the request */
      "4XX": {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/problem+json": components["schemas"]["Problem"];
        };
      };
      /** @description The server cannot answer now */
      "5XX": {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/problem+json": components["schemas"]["Problem"];
        };
      };
    };
  };
  sampleQuality: {
    parameters: {
      query?: never;
      header?: {
        /** @description `respond-async` asks for a job. `wait=30` waits that many seconds for it to end. */
        prefer?: string;
        /** @description A repeat with this key returns the first job */
        "idempotency-key"?: string;
      };
      path: {
        /**
         * @description `name@3`, `name@alias`, or a bare name: its alias `default` if it has one, else its newest version
         * @example penguins
         */
        model: string;
      };
      cookie?: never;
    };
    requestBody: {
      content: {
        /**
         * @example {
         *       "count": 100,
         *       "seed": 1
         *     }
         */
        "application/json": {
          count: number;
          /** @description A row to condition on. */
          given?: {
            [key: string]: unknown;
          };
          /**
           * @description For a model of molecules: the slots of the fragment in `given`. `anywhere`, the default, searches for those where the model expects it. `first` is the paper's way, which is exact but gives fewer valid molecules.
           * @enum {unknown}
           */
          placement?: "anywhere" | "first";
          /**
           * @description For a model of molecules. Under `cations`, a nitrogen or an oxygen with one bond too many takes a positive charge and is valid. By default `strict`.
           * @enum {unknown}
           */
          valency?: "strict" | "cations";
          /** @description The same request with the same seed gives the same answer. */
          seed?: number;
          /** @description For a model of graphs in the mode `rand`: picks the orders. By default 0. */
          orderSeed?: number;
        };
      };
    };
    responses: {
      /** @description The answer, or a job that ended within `wait` */
      200: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/json": {
            /** @description A name and a version number, such as `penguins@3` */
            model: string;
            summary: {
              samples: number;
              /**
               * @description For a model of molecules. Under `cations`, a nitrogen or an oxygen with one bond too many takes a positive charge and is valid. By default `strict`.
               * @enum {unknown}
               */
              valency: "strict" | "cations";
              beforeRepair: {
                /** @description The share of the samples that are valid. */
                validity: number;
                /** @description Distinct valid molecules, as a share of the valid ones. */
                uniqueness?: number;
                /** @description The share of those that are none of the training molecules. */
                novelty?: number;
              };
              afterRepair: {
                /** @description The share of the samples that are valid. */
                validity: number;
                /** @description Distinct valid molecules, as a share of the valid ones. */
                uniqueness?: number;
                /** @description The share of those that are none of the training molecules. */
                novelty?: number;
              };
            };
            warnings?: string[];
          } | components["schemas"]["Job"];
        };
      };
      /** @description The job, whose address is in `Location` */
      202: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/json": components["schemas"]["Job"];
        };
      };
      /** @description A mistake in the request */
      "4XX": {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/problem+json": components["schemas"]["Problem"];
        };
      };
      /** @description The server cannot answer now */
      "5XX": {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/problem+json": components["schemas"]["Problem"];
        };
      };
    };
  };
  listJobs: {
    parameters: {
      query?: {
        status?: "queued" | "running" | "succeeded" | "failed" | "cancelled";
        /** @description One version, or a bare name for all its versions */
        model?: string;
        operation?: string;
        /** @description The most to return; 100 by default */
        limit?: number;
        /** @description The `next` of the page before */
        cursor?: string;
      };
      header?: never;
      path?: never;
      cookie?: never;
    };
    requestBody?: never;
    responses: {
      /** @description Newest first */
      200: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/json": {
            items: components["schemas"]["Job"][];
            next: string | null;
          };
        };
      };
      /** @description A mistake in the request */
      "4XX": {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/problem+json": components["schemas"]["Problem"];
        };
      };
      /** @description The server cannot answer now */
      "5XX": {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/problem+json": components["schemas"]["Problem"];
        };
      };
    };
  };
  getJob: {
    parameters: {
      query?: never;
      header?: {
        /** @description `respond-async` asks for a job. `wait=30` waits that many seconds for it to end. */
        prefer?: string;
        "if-none-match"?: string;
      };
      path: {
        id: string;
      };
      cookie?: never;
    };
    requestBody?: never;
    responses: {
      /** @description The job */
      200: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/json": components["schemas"]["Job"];
        };
      };
      /** @description It has not changed */
      304: {
        headers: {
          [name: string]: unknown;
        };
        content?: never;
      };
      /** @description A mistake in the request */
      "4XX": {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/problem+json": components["schemas"]["Problem"];
        };
      };
      /** @description The server cannot answer now */
      "5XX": {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/problem+json": components["schemas"]["Problem"];
        };
      };
    };
  };
  deleteJob: {
    parameters: {
      query?: never;
      header?: never;
      path: {
        id: string;
      };
      cookie?: never;
    };
    requestBody?: never;
    responses: {
      /** @description Forgotten */
      204: {
        headers: {
          [name: string]: unknown;
        };
        content?: never;
      };
      /** @description A mistake in the request */
      "4XX": {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/problem+json": components["schemas"]["Problem"];
        };
      };
      /** @description The server cannot answer now */
      "5XX": {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/problem+json": components["schemas"]["Problem"];
        };
      };
    };
  };
  cancelJob: {
    parameters: {
      query?: never;
      header?: never;
      path: {
        id: string;
      };
      cookie?: never;
    };
    requestBody?: never;
    responses: {
      /** @description The job. One that had ended is unchanged. */
      200: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/json": components["schemas"]["Job"];
        };
      };
      /** @description A mistake in the request */
      "4XX": {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/problem+json": components["schemas"]["Problem"];
        };
      };
      /** @description The server cannot answer now */
      "5XX": {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/problem+json": components["schemas"]["Problem"];
        };
      };
    };
  };
  watchJob: {
    parameters: {
      query?: never;
      header?: never;
      path: {
        id: string;
      };
      cookie?: never;
    };
    requestBody?: never;
    responses: {
      /** @description The events */
      200: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "text/event-stream": string;
        };
      };
      /** @description A mistake in the request */
      "4XX": {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/problem+json": components["schemas"]["Problem"];
        };
      };
      /** @description The server cannot answer now */
      "5XX": {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/problem+json": components["schemas"]["Problem"];
        };
      };
    };
  };
  getJobResult: {
    parameters: {
      query?: {
        /** @description The most to return; 1000 by default */
        limit?: number;
        /** @description The `next` of the page before */
        cursor?: string;
      };
      header?: never;
      path: {
        id: string;
      };
      cookie?: never;
    };
    requestBody?: never;
    responses: {
      /** @description The results */
      200: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/json": {
            /** @description A name and a version number, such as `penguins@3` */
            model: string;
            /** @description The rules that `hide.simulate` drew */
            mechanism?: {
              column: string;
              /** @description Of being hidden. */
              chance: number;
              /** @description What the row must hold, before any of it is hidden. */
              when?: {
                [key: string]: unknown;
              };
            }[];
            /** @description A name and a version number, such as `penguins@3` */
            predictor?: string;
            /** @description A label for each of the predictor's outputs */
            outputs?: string[];
            /** @description A name and a version number, such as `penguins@3` */
            other?: string;
            /** @description Names the model's contents, the kind of code and its nodes. */
            codeLayout?: string;
            /** @description Rows below this were flagged. */
            minLogDensity?: number;
            results: {
              [key: string]: unknown;
            }[];
            next: string | null;
            /** @description In place of results, from an operation that sums its rows up */
            summary?: {
              [key: string]: unknown;
            };
            warnings?: string[];
          };
          "application/x-ndjson": string;
          "text/csv": string;
          "application/vnd.apache.parquet": string;
          "application/vnd.apache.arrow.stream": string;
          "application/vnd.apache.arrow.file": string;
        };
      };
      /** @description A mistake in the request */
      "4XX": {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/problem+json": components["schemas"]["Problem"];
        };
      };
      /** @description The server cannot answer now */
      "5XX": {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/problem+json": components["schemas"]["Problem"];
        };
      };
    };
  };
  v2Server: {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    requestBody?: never;
    responses: {
      /** @description Describe the server */
      200: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/json": {
            name: string;
            version: string;
            extensions: string[];
          };
        };
      };
      /** @description A mistake in the request */
      "4XX": {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/json": {
            error: string;
            /** @description Stable, and more may be added: malformed-request, malformed-file, unauthorized, forbidden, forbidden-host, forbidden-origin, private-dataset, not-found, limit-exceeded, invalid-request, invalid-dataset, invalid-model, unknown-column, unknown-category, invalid-value, impossible-evidence, unsupported-operation, unbound-feature, domain-not-found, idempotency-key-reused, already-exists, in-use, alias-moved, no-result, private-content, budget-exhausted, cancelled, rate-limited, overloaded, timed-out, worker-died, shutting-down, not-ready, database-unavailable, interrupted, storage-full, corrupt-data, internal */
            code: string;
            requestId: string;
          };
        };
      };
      /** @description The server cannot answer now */
      "5XX": {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/json": {
            error: string;
            /** @description Stable, and more may be added: malformed-request, malformed-file, unauthorized, forbidden, forbidden-host, forbidden-origin, private-dataset, not-found, limit-exceeded, invalid-request, invalid-dataset, invalid-model, unknown-column, unknown-category, invalid-value, impossible-evidence, unsupported-operation, unbound-feature, domain-not-found, idempotency-key-reused, already-exists, in-use, alias-moved, no-result, private-content, budget-exhausted, cancelled, rate-limited, overloaded, timed-out, worker-died, shutting-down, not-ready, database-unavailable, interrupted, storage-full, corrupt-data, internal */
            code: string;
            requestId: string;
          };
        };
      };
    };
  };
  v2Live: {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    requestBody?: never;
    responses: {
      /** @description Whether the process is answering */
      200: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/json": {
            live: boolean;
          };
        };
      };
      /** @description A mistake in the request */
      "4XX": {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/json": {
            error: string;
            /** @description Stable, and more may be added: malformed-request, malformed-file, unauthorized, forbidden, forbidden-host, forbidden-origin, private-dataset, not-found, limit-exceeded, invalid-request, invalid-dataset, invalid-model, unknown-column, unknown-category, invalid-value, impossible-evidence, unsupported-operation, unbound-feature, domain-not-found, idempotency-key-reused, already-exists, in-use, alias-moved, no-result, private-content, budget-exhausted, cancelled, rate-limited, overloaded, timed-out, worker-died, shutting-down, not-ready, database-unavailable, interrupted, storage-full, corrupt-data, internal */
            code: string;
            requestId: string;
          };
        };
      };
      /** @description The server cannot answer now */
      "5XX": {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/json": {
            error: string;
            /** @description Stable, and more may be added: malformed-request, malformed-file, unauthorized, forbidden, forbidden-host, forbidden-origin, private-dataset, not-found, limit-exceeded, invalid-request, invalid-dataset, invalid-model, unknown-column, unknown-category, invalid-value, impossible-evidence, unsupported-operation, unbound-feature, domain-not-found, idempotency-key-reused, already-exists, in-use, alias-moved, no-result, private-content, budget-exhausted, cancelled, rate-limited, overloaded, timed-out, worker-died, shutting-down, not-ready, database-unavailable, interrupted, storage-full, corrupt-data, internal */
            code: string;
            requestId: string;
          };
        };
      };
    };
  };
  v2Ready: {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    requestBody?: never;
    responses: {
      /** @description Whether it can take work */
      200: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/json": {
            live: boolean;
            ready: boolean;
          };
        };
      };
      /** @description A mistake in the request */
      "4XX": {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/json": {
            error: string;
            /** @description Stable, and more may be added: malformed-request, malformed-file, unauthorized, forbidden, forbidden-host, forbidden-origin, private-dataset, not-found, limit-exceeded, invalid-request, invalid-dataset, invalid-model, unknown-column, unknown-category, invalid-value, impossible-evidence, unsupported-operation, unbound-feature, domain-not-found, idempotency-key-reused, already-exists, in-use, alias-moved, no-result, private-content, budget-exhausted, cancelled, rate-limited, overloaded, timed-out, worker-died, shutting-down, not-ready, database-unavailable, interrupted, storage-full, corrupt-data, internal */
            code: string;
            requestId: string;
          };
        };
      };
      /** @description The server cannot answer now */
      "5XX": {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/json": {
            error: string;
            /** @description Stable, and more may be added: malformed-request, malformed-file, unauthorized, forbidden, forbidden-host, forbidden-origin, private-dataset, not-found, limit-exceeded, invalid-request, invalid-dataset, invalid-model, unknown-column, unknown-category, invalid-value, impossible-evidence, unsupported-operation, unbound-feature, domain-not-found, idempotency-key-reused, already-exists, in-use, alias-moved, no-result, private-content, budget-exhausted, cancelled, rate-limited, overloaded, timed-out, worker-died, shutting-down, not-ready, database-unavailable, interrupted, storage-full, corrupt-data, internal */
            code: string;
            requestId: string;
          };
        };
      };
    };
  };
  v2Model: {
    parameters: {
      query?: never;
      header?: never;
      path: {
        /**
         * @description `name@3`, `name@alias`, or a bare name: its alias `default` if it has one, else its newest version
         * @example penguins
         */
        name: string;
      };
      cookie?: never;
    };
    requestBody?: never;
    responses: {
      /** @description Describe a model's tensors */
      200: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/json": {
            name: string;
            versions: string[];
            platform: string;
            inputs: {
              name: string;
              /** @enum {unknown} */
              datatype: "BOOL" | "UINT8" | "UINT16" | "UINT32" | "UINT64" | "INT8" | "INT16" | "INT32" | "INT64" | "FP16" | "FP32" | "FP64" | "BYTES";
              /** @description -1 is a dimension of any size */
              shape: number[];
            }[];
            /** @description Those of the default operation */
            outputs: {
              name: string;
              /** @enum {unknown} */
              datatype: "BOOL" | "UINT8" | "UINT16" | "UINT32" | "UINT64" | "INT8" | "INT16" | "INT32" | "INT64" | "FP16" | "FP32" | "FP64" | "BYTES";
              /** @description -1 is a dimension of any size */
              shape: number[];
            }[];
          };
        };
      };
      /** @description A mistake in the request */
      "4XX": {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/json": {
            error: string;
            /** @description Stable, and more may be added: malformed-request, malformed-file, unauthorized, forbidden, forbidden-host, forbidden-origin, private-dataset, not-found, limit-exceeded, invalid-request, invalid-dataset, invalid-model, unknown-column, unknown-category, invalid-value, impossible-evidence, unsupported-operation, unbound-feature, domain-not-found, idempotency-key-reused, already-exists, in-use, alias-moved, no-result, private-content, budget-exhausted, cancelled, rate-limited, overloaded, timed-out, worker-died, shutting-down, not-ready, database-unavailable, interrupted, storage-full, corrupt-data, internal */
            code: string;
            requestId: string;
          };
        };
      };
      /** @description The server cannot answer now */
      "5XX": {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/json": {
            error: string;
            /** @description Stable, and more may be added: malformed-request, malformed-file, unauthorized, forbidden, forbidden-host, forbidden-origin, private-dataset, not-found, limit-exceeded, invalid-request, invalid-dataset, invalid-model, unknown-column, unknown-category, invalid-value, impossible-evidence, unsupported-operation, unbound-feature, domain-not-found, idempotency-key-reused, already-exists, in-use, alias-moved, no-result, private-content, budget-exhausted, cancelled, rate-limited, overloaded, timed-out, worker-died, shutting-down, not-ready, database-unavailable, interrupted, storage-full, corrupt-data, internal */
            code: string;
            requestId: string;
          };
        };
      };
    };
  };
  v2ModelReady: {
    parameters: {
      query?: never;
      header?: never;
      path: {
        /**
         * @description `name@3`, `name@alias`, or a bare name: its alias `default` if it has one, else its newest version
         * @example penguins
         */
        name: string;
      };
      cookie?: never;
    };
    requestBody?: never;
    responses: {
      /** @description Open a model, to show that it works */
      200: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/json": {
            name: string;
            ready: boolean;
          };
        };
      };
      /** @description A mistake in the request */
      "4XX": {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/json": {
            error: string;
            /** @description Stable, and more may be added: malformed-request, malformed-file, unauthorized, forbidden, forbidden-host, forbidden-origin, private-dataset, not-found, limit-exceeded, invalid-request, invalid-dataset, invalid-model, unknown-column, unknown-category, invalid-value, impossible-evidence, unsupported-operation, unbound-feature, domain-not-found, idempotency-key-reused, already-exists, in-use, alias-moved, no-result, private-content, budget-exhausted, cancelled, rate-limited, overloaded, timed-out, worker-died, shutting-down, not-ready, database-unavailable, interrupted, storage-full, corrupt-data, internal */
            code: string;
            requestId: string;
          };
        };
      };
      /** @description The server cannot answer now */
      "5XX": {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/json": {
            error: string;
            /** @description Stable, and more may be added: malformed-request, malformed-file, unauthorized, forbidden, forbidden-host, forbidden-origin, private-dataset, not-found, limit-exceeded, invalid-request, invalid-dataset, invalid-model, unknown-column, unknown-category, invalid-value, impossible-evidence, unsupported-operation, unbound-feature, domain-not-found, idempotency-key-reused, already-exists, in-use, alias-moved, no-result, private-content, budget-exhausted, cancelled, rate-limited, overloaded, timed-out, worker-died, shutting-down, not-ready, database-unavailable, interrupted, storage-full, corrupt-data, internal */
            code: string;
            requestId: string;
          };
        };
      };
    };
  };
  v2ModelInfer: {
    parameters: {
      query?: never;
      header?: {
        "inference-header-content-length"?: number;
      };
      path: {
        /**
         * @description `name@3`, `name@alias`, or a bare name: its alias `default` if it has one, else its newest version
         * @example penguins
         */
        name: string;
      };
      cookie?: never;
    };
    requestBody: {
      content: {
        /**
         * @example {
         *       "parameters": {
         *         "operation": "conditional",
         *         "targets": "species"
         *       },
         *       "inputs": [
         *         {
         *           "name": "body_mass_g",
         *           "datatype": "FP64",
         *           "shape": [
         *             2
         *           ],
         *           "data": [
         *             5200,
         *             null
         *           ]
         *         }
         *       ]
         *     }
         */
        "application/json": {
          id?: string | null;
          model_name?: string | null;
          parameters?: {
            [key: string]: unknown;
          } | null;
          /** @description A tensor for each observed column, or one matrix of rows */
          inputs: {
            name: string;
            /** @enum {unknown} */
            datatype: "BOOL" | "UINT8" | "UINT16" | "UINT32" | "UINT64" | "INT8" | "INT16" | "INT32" | "INT64" | "FP16" | "FP32" | "FP64" | "BYTES";
            shape: number[];
            parameters?: {
              binary_data_size?: number;
            } | null;
            data?: unknown[] | null;
          }[];
          outputs?: {
            name: string;
            parameters?: {
              binary_data?: boolean;
            } | null;
          }[] | null;
        };
      };
    };
    responses: {
      /** @description The results, as tensors */
      200: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/json": {
            model_name: string;
            model_version: string;
            id: string;
            /** @description `operation`, `failedRows`, and any `predictor`, `outputs` and `warnings` */
            parameters: {
              [key: string]: unknown;
            };
            outputs: {
              name: string;
              /** @enum {unknown} */
              datatype: "BOOL" | "UINT8" | "UINT16" | "UINT32" | "UINT64" | "INT8" | "INT16" | "INT32" | "INT64" | "FP16" | "FP32" | "FP64" | "BYTES";
              /** @description -1 is a dimension of any size */
              shape: number[];
              /** @description Row by row, flat or nested. A null is a gap. */
              data?: unknown[];
            }[];
          };
          "application/octet-stream": string;
        };
      };
      /** @description A mistake in the request */
      "4XX": {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/json": {
            error: string;
            /** @description Stable, and more may be added: malformed-request, malformed-file, unauthorized, forbidden, forbidden-host, forbidden-origin, private-dataset, not-found, limit-exceeded, invalid-request, invalid-dataset, invalid-model, unknown-column, unknown-category, invalid-value, impossible-evidence, unsupported-operation, unbound-feature, domain-not-found, idempotency-key-reused, already-exists, in-use, alias-moved, no-result, private-content, budget-exhausted, cancelled, rate-limited, overloaded, timed-out, worker-died, shutting-down, not-ready, database-unavailable, interrupted, storage-full, corrupt-data, internal */
            code: string;
            requestId: string;
          };
        };
      };
      /** @description The server cannot answer now */
      "5XX": {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/json": {
            error: string;
            /** @description Stable, and more may be added: malformed-request, malformed-file, unauthorized, forbidden, forbidden-host, forbidden-origin, private-dataset, not-found, limit-exceeded, invalid-request, invalid-dataset, invalid-model, unknown-column, unknown-category, invalid-value, impossible-evidence, unsupported-operation, unbound-feature, domain-not-found, idempotency-key-reused, already-exists, in-use, alias-moved, no-result, private-content, budget-exhausted, cancelled, rate-limited, overloaded, timed-out, worker-died, shutting-down, not-ready, database-unavailable, interrupted, storage-full, corrupt-data, internal */
            code: string;
            requestId: string;
          };
        };
      };
    };
  };
  v2Version: {
    parameters: {
      query?: never;
      header?: never;
      path: {
        /**
         * @description Letters, digits, `.`, `_` and `-`
         * @example penguins
         */
        name: string;
        /**
         * @description A version's number, or an alias
         * @example 1
         */
        version: string;
      };
      cookie?: never;
    };
    requestBody?: never;
    responses: {
      /** @description Describe a model's tensors */
      200: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/json": {
            name: string;
            versions: string[];
            platform: string;
            inputs: {
              name: string;
              /** @enum {unknown} */
              datatype: "BOOL" | "UINT8" | "UINT16" | "UINT32" | "UINT64" | "INT8" | "INT16" | "INT32" | "INT64" | "FP16" | "FP32" | "FP64" | "BYTES";
              /** @description -1 is a dimension of any size */
              shape: number[];
            }[];
            /** @description Those of the default operation */
            outputs: {
              name: string;
              /** @enum {unknown} */
              datatype: "BOOL" | "UINT8" | "UINT16" | "UINT32" | "UINT64" | "INT8" | "INT16" | "INT32" | "INT64" | "FP16" | "FP32" | "FP64" | "BYTES";
              /** @description -1 is a dimension of any size */
              shape: number[];
            }[];
          };
        };
      };
      /** @description A mistake in the request */
      "4XX": {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/json": {
            error: string;
            /** @description Stable, and more may be added: malformed-request, malformed-file, unauthorized, forbidden, forbidden-host, forbidden-origin, private-dataset, not-found, limit-exceeded, invalid-request, invalid-dataset, invalid-model, unknown-column, unknown-category, invalid-value, impossible-evidence, unsupported-operation, unbound-feature, domain-not-found, idempotency-key-reused, already-exists, in-use, alias-moved, no-result, private-content, budget-exhausted, cancelled, rate-limited, overloaded, timed-out, worker-died, shutting-down, not-ready, database-unavailable, interrupted, storage-full, corrupt-data, internal */
            code: string;
            requestId: string;
          };
        };
      };
      /** @description The server cannot answer now */
      "5XX": {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/json": {
            error: string;
            /** @description Stable, and more may be added: malformed-request, malformed-file, unauthorized, forbidden, forbidden-host, forbidden-origin, private-dataset, not-found, limit-exceeded, invalid-request, invalid-dataset, invalid-model, unknown-column, unknown-category, invalid-value, impossible-evidence, unsupported-operation, unbound-feature, domain-not-found, idempotency-key-reused, already-exists, in-use, alias-moved, no-result, private-content, budget-exhausted, cancelled, rate-limited, overloaded, timed-out, worker-died, shutting-down, not-ready, database-unavailable, interrupted, storage-full, corrupt-data, internal */
            code: string;
            requestId: string;
          };
        };
      };
    };
  };
  v2VersionReady: {
    parameters: {
      query?: never;
      header?: never;
      path: {
        /**
         * @description Letters, digits, `.`, `_` and `-`
         * @example penguins
         */
        name: string;
        /**
         * @description A version's number, or an alias
         * @example 1
         */
        version: string;
      };
      cookie?: never;
    };
    requestBody?: never;
    responses: {
      /** @description Open a model, to show that it works */
      200: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/json": {
            name: string;
            ready: boolean;
          };
        };
      };
      /** @description A mistake in the request */
      "4XX": {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/json": {
            error: string;
            /** @description Stable, and more may be added: malformed-request, malformed-file, unauthorized, forbidden, forbidden-host, forbidden-origin, private-dataset, not-found, limit-exceeded, invalid-request, invalid-dataset, invalid-model, unknown-column, unknown-category, invalid-value, impossible-evidence, unsupported-operation, unbound-feature, domain-not-found, idempotency-key-reused, already-exists, in-use, alias-moved, no-result, private-content, budget-exhausted, cancelled, rate-limited, overloaded, timed-out, worker-died, shutting-down, not-ready, database-unavailable, interrupted, storage-full, corrupt-data, internal */
            code: string;
            requestId: string;
          };
        };
      };
      /** @description The server cannot answer now */
      "5XX": {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/json": {
            error: string;
            /** @description Stable, and more may be added: malformed-request, malformed-file, unauthorized, forbidden, forbidden-host, forbidden-origin, private-dataset, not-found, limit-exceeded, invalid-request, invalid-dataset, invalid-model, unknown-column, unknown-category, invalid-value, impossible-evidence, unsupported-operation, unbound-feature, domain-not-found, idempotency-key-reused, already-exists, in-use, alias-moved, no-result, private-content, budget-exhausted, cancelled, rate-limited, overloaded, timed-out, worker-died, shutting-down, not-ready, database-unavailable, interrupted, storage-full, corrupt-data, internal */
            code: string;
            requestId: string;
          };
        };
      };
    };
  };
  v2VersionInfer: {
    parameters: {
      query?: never;
      header?: {
        "inference-header-content-length"?: number;
      };
      path: {
        /**
         * @description Letters, digits, `.`, `_` and `-`
         * @example penguins
         */
        name: string;
        /**
         * @description A version's number, or an alias
         * @example 1
         */
        version: string;
      };
      cookie?: never;
    };
    requestBody: {
      content: {
        /**
         * @example {
         *       "parameters": {
         *         "operation": "conditional",
         *         "targets": "species"
         *       },
         *       "inputs": [
         *         {
         *           "name": "body_mass_g",
         *           "datatype": "FP64",
         *           "shape": [
         *             2
         *           ],
         *           "data": [
         *             5200,
         *             null
         *           ]
         *         }
         *       ]
         *     }
         */
        "application/json": {
          id?: string | null;
          model_name?: string | null;
          parameters?: {
            [key: string]: unknown;
          } | null;
          /** @description A tensor for each observed column, or one matrix of rows */
          inputs: {
            name: string;
            /** @enum {unknown} */
            datatype: "BOOL" | "UINT8" | "UINT16" | "UINT32" | "UINT64" | "INT8" | "INT16" | "INT32" | "INT64" | "FP16" | "FP32" | "FP64" | "BYTES";
            shape: number[];
            parameters?: {
              binary_data_size?: number;
            } | null;
            data?: unknown[] | null;
          }[];
          outputs?: {
            name: string;
            parameters?: {
              binary_data?: boolean;
            } | null;
          }[] | null;
        };
      };
    };
    responses: {
      /** @description The results, as tensors */
      200: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/json": {
            model_name: string;
            model_version: string;
            id: string;
            /** @description `operation`, `failedRows`, and any `predictor`, `outputs` and `warnings` */
            parameters: {
              [key: string]: unknown;
            };
            outputs: {
              name: string;
              /** @enum {unknown} */
              datatype: "BOOL" | "UINT8" | "UINT16" | "UINT32" | "UINT64" | "INT8" | "INT16" | "INT32" | "INT64" | "FP16" | "FP32" | "FP64" | "BYTES";
              /** @description -1 is a dimension of any size */
              shape: number[];
              /** @description Row by row, flat or nested. A null is a gap. */
              data?: unknown[];
            }[];
          };
          "application/octet-stream": string;
        };
      };
      /** @description A mistake in the request */
      "4XX": {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/json": {
            error: string;
            /** @description Stable, and more may be added: malformed-request, malformed-file, unauthorized, forbidden, forbidden-host, forbidden-origin, private-dataset, not-found, limit-exceeded, invalid-request, invalid-dataset, invalid-model, unknown-column, unknown-category, invalid-value, impossible-evidence, unsupported-operation, unbound-feature, domain-not-found, idempotency-key-reused, already-exists, in-use, alias-moved, no-result, private-content, budget-exhausted, cancelled, rate-limited, overloaded, timed-out, worker-died, shutting-down, not-ready, database-unavailable, interrupted, storage-full, corrupt-data, internal */
            code: string;
            requestId: string;
          };
        };
      };
      /** @description The server cannot answer now */
      "5XX": {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/json": {
            error: string;
            /** @description Stable, and more may be added: malformed-request, malformed-file, unauthorized, forbidden, forbidden-host, forbidden-origin, private-dataset, not-found, limit-exceeded, invalid-request, invalid-dataset, invalid-model, unknown-column, unknown-category, invalid-value, impossible-evidence, unsupported-operation, unbound-feature, domain-not-found, idempotency-key-reused, already-exists, in-use, alias-moved, no-result, private-content, budget-exhausted, cancelled, rate-limited, overloaded, timed-out, worker-died, shutting-down, not-ready, database-unavailable, interrupted, storage-full, corrupt-data, internal */
            code: string;
            requestId: string;
          };
        };
      };
    };
  };
  live: {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    requestBody?: never;
    responses: {
      /** @description It is */
      200: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/json": {
            /** @enum {string} */
            status: "ok";
          };
        };
      };
      /** @description A mistake in the request */
      "4XX": {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/problem+json": components["schemas"]["Problem"];
        };
      };
      /** @description The server cannot answer now */
      "5XX": {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/problem+json": components["schemas"]["Problem"];
        };
      };
    };
  };
  ready: {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    requestBody?: never;
    responses: {
      /** @description It is */
      200: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/json": {
            /** @enum {string} */
            status: "ok";
          };
        };
      };
      /** @description A mistake in the request */
      "4XX": {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/problem+json": components["schemas"]["Problem"];
        };
      };
      /** @description The server cannot answer now */
      "5XX": {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/problem+json": components["schemas"]["Problem"];
        };
      };
    };
  };
  metrics: {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    requestBody?: never;
    responses: {
      /** @description The text format */
      200: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "text/plain": string;
        };
      };
      /** @description A mistake in the request */
      "4XX": {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/problem+json": components["schemas"]["Problem"];
        };
      };
      /** @description The server cannot answer now */
      "5XX": {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/problem+json": components["schemas"]["Problem"];
        };
      };
    };
  };
  importModel: {
    parameters: {
      query?: {
        /**
         * @description `native`: The lossless file of any model, in the safetensors layout
         *
         *     `native-without-rows`: The native file, less the training rows that a learned model keeps to calibrate its p-values
         *
         *     `circuit-json`: A circuit written by hand, as a list of nodes
         *
         *     `xgboost`: A forest from XGBoost's `save_model`, as JSON or UBJSON
         *
         *     `lightgbm`: A forest from LightGBM's `save_model`, as text
         *
         *     `linear-json`: A linear or logistic regression, as its coefficients by name
         *
         *     `psdd`: A probabilistic sentential decision diagram: a .psdd file with its .vtree
         *
         *     `regression-circuit`: A predictor of numbers: a .circuit file with its .vtree
         *
         *     `logistic-circuit`: A predictor of classes: a .circuit file with its .vtree
         *
         *     `vtree`: The .vtree that goes with a circuit's export as psdd
         *
         *     `spflow-text`: A circuit as SPFlow's equation
         *
         *     `spflow-json`: A circuit as SPFlow's nested JSON
         *
         *     `deeprob-json`: A circuit as deeprob-kit's graph in JSON
         *
         *     `jpc`: A circuit of ProbabilisticCircuits.jl
         *
         *     `dot`: A drawing of a circuit for Graphviz, for export only
         *
         *     `bif`: A Bayesian network in the Bayesian Interchange Format
         *
         *     `xmlbif`: A Bayesian network in XMLBIF 0.3
         *
         *     `uai`: A Bayesian or Markov network of the UAI competitions, perhaps with an evidence file
         *
         *     `cnf`: A DIMACS formula, with or without a .vtree, as the uniform model of its solutions
         *
         *     `dnf`: The same for a file whose lines are terms, of which one must hold
         *
         *     `sdd`: A sentential decision diagram: a .sdd file with its .vtree
         *
         *     `sdd-vtree`: The .vtree that goes with a model's export as sdd
         *
         *     `sbn-archive`: A tar archive of a structured network's clusters and their .sdd constraints
         *
         *     `road-map-json`: A road map with its coordinates and regions
         *
         *     `edge-list`: A road map as CSV, with a line for each edge
         *
         *     `constraints-json`: Bounded reals and Booleans with linear rules and weights, for writing by hand
         *
         *     `pywmi`: A density file of pywmi
         */
        format?: "native" | "native-without-rows" | "circuit-json" | "xgboost" | "lightgbm" | "linear-json" | "psdd" | "regression-circuit" | "logistic-circuit" | "vtree" | "spflow-text" | "spflow-json" | "deeprob-json" | "jpc" | "dot" | "bif" | "xmlbif" | "uai" | "cnf" | "dnf" | "sdd" | "sdd-vtree" | "sbn-archive" | "road-map-json" | "edge-list" | "constraints-json" | "pywmi";
        /** @description Scale a circuit that is not normalised. By default it keeps its values as written. */
        normalize?: boolean;
      };
      header?: never;
      path: {
        /**
         * @description Letters, digits, `.`, `_` and `-`
         * @example coin
         */
        name: string;
      };
      cookie?: never;
    };
    requestBody: {
      content: {
        /** @example {"format":"circuit-json","columns":[{"name":"side","type":"categorical","categories":["heads","tails"]}],"nodes":[{"type":"categorical","column":"side","probabilities":[0.5,0.5]}]} */
        "application/octet-stream": string;
        "multipart/form-data": {
          file: string[];
          metadata?: {
            columns?: {
              name: string;
              /** @enum {unknown} */
              type: "categorical" | "integer" | "real" | "date" | "text" | "tensor" | "graph";
              categories?: string[];
              /** @description A number, a category or a date. */
              min?: number | string;
              /** @description A number, a category or a date. */
              max?: number | string;
              /** @description Whether dates carry a time of day. */
              time?: boolean;
              /** @description Of a tensor. An image is [height, width] or [height, width, channels]. */
              shape?: number[];
              /**
               * @description What a tensor holds.
               * @enum {unknown}
               */
              element?: "integer" | "real";
            }[];
            outputs?: string[];
            target?: string;
            features?: {
              [key: string]: {
                column: string;
                category?: string;
              };
            };
          };
        };
      };
    };
    responses: {
      /** @description The new version */
      201: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/json": {
            /** @description A name and a version number, such as `penguins@3` */
            model: string;
            /** @description Letters, digits, `.`, `_` and `-` */
            name: string;
            version: number;
            kind: string;
            columns: {
              name: string;
              /** @enum {unknown} */
              type: "categorical" | "integer" | "real" | "date" | "text" | "tensor" | "graph";
              categories?: string[];
              /** @description A number, a category or a date. */
              min?: number | string;
              /** @description A number, a category or a date. */
              max?: number | string;
              /** @description Whether dates carry a time of day. */
              time?: boolean;
              /** @description Of a tensor. An image is [height, width] or [height, width, channels]. */
              shape?: number[];
              /**
               * @description What a tensor holds.
               * @enum {unknown}
               */
              element?: "integer" | "real";
              /** @description The elements of a tensor that the model lacks. */
              absent?: string[];
            }[];
            /** @description The operations that this model offers */
            operations: string[];
            /** @description Structural properties, worked out when the model entered the registry */
            properties: {
              [key: string]: unknown;
            };
            /** @description Counts of its parts, and the `bytes` of its file */
            size: {
              [key: string]: unknown;
            };
            /** @description What training measured */
            metrics: {
              [key: string]: unknown;
            };
            /** @description The request and data that it was learned from, or the files that it was imported from */
            lineage: {
              [key: string]: unknown;
            };
            privacy?: components["schemas"]["Privacy"];
            aliases: string[];
            /** @description By alias, where any pins one */
            pinnedPredictors?: {
              [key: string]: string;
            };
            /** @description Its users' own notes */
            tags: {
              [key: string]: string;
            };
            /** Format: date-time */
            createdAt: string;
            warnings?: string[];
          };
        };
      };
      /** @description A mistake in the request */
      "4XX": {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/problem+json": components["schemas"]["Problem"];
        };
      };
      /** @description The server cannot answer now */
      "5XX": {
        headers: {
          [name: string]: unknown;
        };
        content: {
          "application/problem+json": components["schemas"]["Problem"];
        };
      };
    };
  };
}
