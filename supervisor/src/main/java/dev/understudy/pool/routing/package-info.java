/** Which worker of a routed pool gets a message. */
@NullMarked
package dev.understudy.pool.routing;

import org.jspecify.annotations.NullMarked;
