/** Threads and the queues that feed them. Knows nothing of actors. */
@NullMarked
package dev.understudy.runtime.scheduling;

import org.jspecify.annotations.NullMarked;
