/** The databases, and every statement that is run on them. */
@NullMarked
package dev.understudy.durable.store;

import org.jspecify.annotations.NullMarked;
