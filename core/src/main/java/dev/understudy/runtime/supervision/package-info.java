/** A supervisor's node. The policy is in the supervisor module. */
@NullMarked
package dev.understudy.runtime.supervision;

import org.jspecify.annotations.NullMarked;
