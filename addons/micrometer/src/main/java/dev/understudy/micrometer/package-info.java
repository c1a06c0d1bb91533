/** Metrics and trace context through Micrometer. */
@NullMarked
package dev.understudy.micrometer;

import org.jspecify.annotations.NullMarked;
