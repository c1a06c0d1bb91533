/**
 * Work that blocks: in place with {@link dev.understudy.blocking.Blocking}, or on another thread.
 */
@NullMarked
package dev.understudy.blocking;

import org.jspecify.annotations.NullMarked;
