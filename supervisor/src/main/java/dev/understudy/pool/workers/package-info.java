/** What every pool has: a supervisor of like workers, and perhaps a queue that they share. */
@NullMarked
package dev.understudy.pool.workers;

import org.jspecify.annotations.NullMarked;
