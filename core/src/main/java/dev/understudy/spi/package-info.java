/**
 * What Understudy's other modules plug into the runtime, such as restart logic, jobs and a
 * simulator. For those modules only.
 */
@NullMarked
package dev.understudy.spi;

import org.jspecify.annotations.NullMarked;
