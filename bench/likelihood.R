# Fits the d.csv of the current folder with one peer. Prints the seconds that fitting took, and then
# the log-likelihood or the least effective sample size.
d <- read.csv("d.csv")
seconds <- function(work) system.time(work)[["elapsed"]]
least_effective <- function(chains) min(coda::effectiveSize(coda::as.mcmc.list(lapply(chains, coda::mcmc))))
stocks <- c(as.list(d), n = nrow(d))
on_two_cores <- function(chain) parallel::mclapply(1:4, chain, mc.cores = 2)

glmmtmb <- function() {
  effects <- sprintf("(1 | %s)", grep("^g", names(d), value = TRUE))
  fit <- function() glmmTMB::glmmTMB(reformulate(c("x", effects), "n"), d, family = poisson)
  first <- fit()
  c(median(replicate(3, seconds(fit()))), logLik(first))
}

jags <- function() {
  rjags::load.module("glm", quiet = TRUE)
  code <- "model {
    for (i in 1:n) { y[i] ~ dnorm(a[stock[i]] - b[stock[i]] * s[i], 1 / sigma^2) }
    for (j in 1:20) { a[j] ~ dnorm(mu, 1 / tau^2); b[j] ~ dnorm(0, 0.01) }
    mu ~ dnorm(0, 0.01); tau ~ dexp(1); sigma ~ dexp(1)
  }"
  chain <- function(seed) {
    start <- list(.RNG.name = "base::Mersenne-Twister", .RNG.seed = seed)
    model <- rjags::jags.model(textConnection(code), stocks, start, n.adapt = 1000, quiet = TRUE)
    rjags::coda.samples(model, c("a", "b", "mu", "tau", "sigma"), 2000, progress.bar = "none")[[1]]
  }
  c(seconds(chains <- on_two_cores(chain)), least_effective(chains))
}

stan <- function() {
  model <- rstan::stan_model(boost_lib = "/usr/include", model_code = "
    data { int n; int stock[n]; vector[n] s; vector[n] y; }
    parameters { vector[20] a; vector[20] b; real mu; real<lower=0> tau; real<lower=0> sigma; }
    model {
      y ~ normal(a[stock] - b[stock] .* s, sigma);
      a ~ normal(mu, tau); b ~ normal(0, 10); mu ~ normal(0, 10); tau ~ exponential(1); sigma ~ exponential(1);
    }")
  chain <- function(seed) {
    fit <- rstan::sampling(model, stocks, chains = 1, warmup = 1000, iter = 3000, seed = seed, refresh = 0)
    as.matrix(fit, pars = c("a", "b", "mu", "tau", "sigma"))
  }
  c(seconds(chains <- on_two_cores(chain)), least_effective(chains))
}

cat("\n", format(get(commandArgs(TRUE)[1])(), digits = 12), "\n")
