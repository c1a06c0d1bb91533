/** The clock and the timers. Knows nothing of actors. */
@NullMarked
package dev.understudy.runtime.time;

import org.jspecify.annotations.NullMarked;
