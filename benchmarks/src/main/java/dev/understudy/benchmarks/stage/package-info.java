/** One small interface over the actor runtimes, so that each workload is written once. */
@NullMarked
package dev.understudy.benchmarks.stage;

import org.jspecify.annotations.NullMarked;
