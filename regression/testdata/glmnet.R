# Prints, as JSON, fits by glmnet to tables of the package MASS, for the tests to compare with.
suppressMessages({library(glmnet); library(MASS)})

numbers <- function(v) paste0("[", paste(sprintf("%.17g", v), collapse = ","), "]")
rows <- function(m) paste0("[", paste(apply(m, 1, numbers), collapse = ","), "]")
deviation <- function(v) sqrt(mean((v - mean(v))^2))

# The radius is the norm of the solution on z-scores.
fit <- function(name, x, y, loss, lambda, alpha = 1, free = c(), nonnegative = FALSE, grouped = FALSE) {
  family <- c(squared = "gaussian", logistic = "binomial", poisson = "poisson", multinomial = "multinomial")[[loss]]
  held <- !(seq_len(ncol(x)) %in% free)
  f <- glmnet(x, y, family, alpha = alpha, lambda = lambda * c(8, 4, 2, 1), penalty.factor = as.numeric(held), thresh = 1e-16, maxit = 1e8,
              lower.limits = ifelse(nonnegative & held, 0, -Inf), type.multinomial = if (grouped) "grouped" else "ungrouped")
  last <- function(b) as.numeric(b[, 4])
  b <- if (loss == "multinomial") t(sapply(coef(f), last)) else t(last(coef(f)))
  unit <- if (loss == "squared") deviation(y) else 1
  z <- (t(b[, -1, drop = FALSE]) * apply(x, 2, deviation) / unit)[held, , drop = FALSE]
  set <- if (grouped) "group-l1" else if (alpha == 0) "l2" else "l1"
  radius <- switch(set, "group-l1" = sum(sqrt(rowSums(z^2))), l2 = sqrt(sum(z^2)), l1 = sum(abs(z)))
  ridge <- if (alpha == 0) 0 else lambda * (1 - alpha) * ncol(x) / sum(held) * (if (loss == "squared") length(y) / unit else 1)
  sprintf(paste0('{"Name":"%s","X":%s,"Y":%s,"B":%s,"Penalty":{"Lambda":%.17g,"Alpha":%.17g},',
                 '"Options":{"Loss":"%s","Set":"%s","Radius":%.17g,"Ridge":%.17g,"Free":%s,"Nonnegative":%s}}'),
          name, rows(x), numbers(y), rows(b), lambda, alpha, loss, set, radius, ridge, numbers(free - 1), tolower(nonnegative))
}

# A fit at a given lambda, with what the options say in glmnet's terms.
given <- function(name, x, y, loss, lambda, alpha = 1, factors = rep(1, ncol(x)), offset = NULL, balanced = FALSE, set = "l1") {
  family <- c(squared = "gaussian", logistic = "binomial", poisson = "poisson", multinomial = "multinomial")[[loss]]
  weights <- if (balanced) 1 / as.numeric(table(y)[as.character(y)]) else rep(1, length(y))
  f <- glmnet(x, y, family, weights = weights, offset = offset, alpha = alpha, lambda = lambda * c(8, 4, 2, 1), penalty.factor = factors,
              thresh = 1e-16, maxit = 1e8, type.multinomial = if (set == "group-l1") "grouped" else "ungrouped")
  last <- function(b) as.numeric(b[, 4])
  b <- if (loss == "multinomial") t(sapply(coef(f), last)) else t(last(coef(f)))
  sprintf(paste0('{"Name":"%s","X":%s,"Y":%s,"B":%s,"Offset":%s,"Penalty":{"Lambda":%.17g,"Alpha":%.17g},',
                 '"Options":{"Loss":"%s","Set":"%s","Lambda":%.17g,"L1Ratio":%.17g,"PenaltyFactors":%s,"Balanced":%s}}'),
          name, rows(x), numbers(y), rows(b), if (is.null(offset)) "null" else numbers(offset), lambda, alpha,
          loss, set, lambda, alpha, numbers(factors), tolower(balanced))
}

claims <- model.matrix(~ District + as.numeric(Group) + as.numeric(Age), Insurance)[, -1]
houses <- as.matrix(Boston[, -14])
pima <- as.matrix(Pima.tr[, -8])
diabetic <- as.numeric(Pima.tr$type)
pupils <- model.matrix(Days ~ .^2, quine)[, 2:13]
glass <- as.matrix(fgl[, -10])
kind <- as.numeric(fgl$type)
cat("[", paste(sep = ",",
  fit("elastic net", houses, Boston$medv, "squared", 0.5, 0.4),
  fit("ridge", houses, Boston$medv, "squared", 2, 0),
  fit("free columns", houses, Boston$medv, "squared", 0.5, 0.7, free = c(3, 7)),
  fit("nonnegative", houses, Boston$medv, "squared", 0.3, nonnegative = TRUE),
  fit("nonnegative ridge", houses, Boston$medv, "squared", 3, 0, nonnegative = TRUE),
  fit("logistic elastic net", pima, diabetic, "logistic", 0.03, 0.5, free = 4),
  fit("poisson", pupils, quine$Days, "poisson", 0.4),
  fit("poisson elastic net", pupils, quine$Days, "poisson", 0.5, 0.5, free = 2),
  fit("multinomial elastic net", glass, kind, "multinomial", 0.02, 0.8),
  fit("multinomial ridge", glass, kind, "multinomial", 0.05, 0, free = 1),
  fit("multinomial groups", glass, kind, "multinomial", 0.03, grouped = TRUE),
  given("lasso", houses, Boston$medv, "squared", 0.2),
  given("empty", houses, Boston$medv, "squared", 20),
  given("net with factors and an offset", houses, Boston$medv, "squared", 0.4, 0.3, c(0, 2, 0.5, rep(1, 9), 7), offset = 3 * Boston$rm),
  given("ridge with factors", houses, Boston$medv, "squared", 2, 0, 1:13, set = "l2"),
  given("ridge on l1", pima, diabetic, "logistic", 0.1, 0),
  given("exposure", claims, Insurance$Claims, "poisson", 0.5, 0.9, offset = log(Insurance$Holders)),
  given("balanced, with an offset", pima, diabetic, "logistic", 0.02, 0.6, c(1, 3, 1, 0, 1, 0.2, 1), offset = Pima.tr$ped, balanced = TRUE),
  given("balanced classes", glass, kind, "multinomial", 0.03, 0.8, balanced = TRUE),
  given("grouped classes", glass, kind, "multinomial", 0.03, factors = c(2, rep(1, 8)), set = "group-l1")
), "]")
