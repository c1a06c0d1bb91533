/** Which threads serve each lane. */
@NullMarked
package dev.understudy.runtime.lanes;

import org.jspecify.annotations.NullMarked;
