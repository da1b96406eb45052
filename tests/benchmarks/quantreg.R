# Print the median seconds of user time of quantreg's Wilcoxon rank-score test, and its statistic.
# The file's columns are y, four nuisance regressors, and the tested one.
suppressMessages(library(quantreg))
data <- as.matrix(read.table(commandArgs(trailingOnly = TRUE)[1]))
times <- c()
while (sum(times) < 1) {
  start <- proc.time()
  test <- rq.test.rank(cbind(1, data[, 2:5]), data[, 6, drop = FALSE], data[, 1], score = "wilcoxon")
  times <- c(times, (proc.time() - start)[["user.self"]])
}
cat(median(times), format(test$Tn * test$ndf, digits = 15))
