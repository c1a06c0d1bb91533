/** A parallel map across worker JVMs, which survives the death of one. */
@NullMarked
package dev.understudy.examples.cluster;

import org.jspecify.annotations.NullMarked;
