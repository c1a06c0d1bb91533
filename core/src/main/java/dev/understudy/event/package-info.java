/** What a system tells its {@link dev.understudy.event.Listener}s. */
@NullMarked
package dev.understudy.event;

import org.jspecify.annotations.NullMarked;
