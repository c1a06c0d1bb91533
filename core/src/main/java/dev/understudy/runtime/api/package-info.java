/** The public types as the runtime sees them, through the seam in the actor package. */
@NullMarked
package dev.understudy.runtime.api;

import org.jspecify.annotations.NullMarked;
