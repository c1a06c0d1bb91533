/** Runs the contenders in turn, each in fresh JVMs, and reports the ratios. */
@NullMarked
package dev.understudy.benchmarks.harness;

import org.jspecify.annotations.NullMarked;
