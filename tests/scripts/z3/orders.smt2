; In a tree order, what lies below one element is a chain. In a piecewise linear one, so is what lies above.
(declare-sort Task 0)
(declare-const top Task)
(declare-const left Task)
(declare-const right Task)
(define-fun in-tree ((a Task) (b Task)) Bool ((_ tree-order 0) a b))
(define-fun in-chain ((a Task) (b Task)) Bool ((_ piecewise-linear-order 0) a b))
(assert (not (or (in-tree left right) (in-tree right left) (in-chain left right) (in-chain right left))))
(check-sat-assuming ((in-tree top left) (in-tree top right)))
;> sat
(check-sat-assuming ((in-tree left top) (in-tree right top)))
;> unsat
(check-sat-assuming ((in-chain top left) (in-chain top right)))
;> unsat
