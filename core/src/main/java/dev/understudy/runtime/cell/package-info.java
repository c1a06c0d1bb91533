/**
 * One actor: its turns, its lifecycle, its failures, and its instance's timers, watches and pipes.
 */
@NullMarked
package dev.understudy.runtime.cell;

import org.jspecify.annotations.NullMarked;
