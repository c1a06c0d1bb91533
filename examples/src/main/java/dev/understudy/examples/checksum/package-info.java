/** Parallel map over files. */
@NullMarked
package dev.understudy.examples.checksum;

import org.jspecify.annotations.NullMarked;
