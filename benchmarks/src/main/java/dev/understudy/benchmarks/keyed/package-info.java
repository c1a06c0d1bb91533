/** The speed and the size of keyed groups. */
@NullMarked
package dev.understudy.benchmarks.keyed;

import org.jspecify.annotations.NullMarked;
