/** Parallel map over lists and streams. */
@NullMarked
package dev.understudy.pool.map;

import org.jspecify.annotations.NullMarked;
