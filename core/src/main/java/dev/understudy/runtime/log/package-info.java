/** The way to the log, which may block or throw. Knows nothing of actors. */
@NullMarked
package dev.understudy.runtime.log;

import org.jspecify.annotations.NullMarked;
