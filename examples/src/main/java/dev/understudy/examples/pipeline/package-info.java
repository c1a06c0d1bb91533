/** A bounded pipeline that loses nothing when it shuts down. */
@NullMarked
package dev.understudy.examples.pipeline;

import org.jspecify.annotations.NullMarked;
