/**
 * One actor for each key, over any number of JVMs, with its mail, state and timers in a database.
 * Start at {@link dev.understudy.durable.Durable}.
 */
@NullMarked
package dev.understudy.durable;

import org.jspecify.annotations.NullMarked;
