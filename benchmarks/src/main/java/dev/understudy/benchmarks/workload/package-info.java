/** The timed workloads. Each checks its own result on every run. */
@NullMarked
package dev.understudy.benchmarks.workload;

import org.jspecify.annotations.NullMarked;
