/** Measurements other than throughput. Each runs in a JVM of its own. */
@NullMarked
package dev.understudy.benchmarks.probe;

import org.jspecify.annotations.NullMarked;
