/** What one operation costs in a tree of one size, and in one ten times as large. */
@NullMarked
package dev.understudy.benchmarks.scaling;

import org.jspecify.annotations.NullMarked;
