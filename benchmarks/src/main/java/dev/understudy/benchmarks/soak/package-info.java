/** A long run of overload, crashes and shutdowns, which follows every message by its identity. */
@NullMarked
package dev.understudy.benchmarks.soak;

import org.jspecify.annotations.NullMarked;
