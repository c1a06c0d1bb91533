/** Looking at a system from outside: stalls, time limits and snapshots. */
@NullMarked
package dev.understudy.runtime.monitor;

import org.jspecify.annotations.NullMarked;
