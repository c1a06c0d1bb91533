/** Sending to a full mailbox: overflow and backpressure. */
@NullMarked
package dev.understudy.runtime.send;

import org.jspecify.annotations.NullMarked;
