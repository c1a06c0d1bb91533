/** Asks, and the reference through which users send. */
@NullMarked
package dev.understudy.runtime.ask;

import org.jspecify.annotations.NullMarked;
