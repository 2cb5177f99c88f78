; The built-in lists are made on first use, and again after their scope has closed.
(push)
(declare-const stack (List Int))
(assert (= (tail stack) (insert 2 nil)))
(assert (and (is-insert stack) (= (head stack) 1)))
(check-sat)
;> sat
(get-model)
;> (
;>   (define-fun stack () (List Int) (insert 1 (insert 2 (as nil (List Int)))))
;> )
(check-sat-assuming ((= (tail stack) stack)))
;> unsat
(pop)
(define-fun-rec size ((items (List Bool))) Int
  (match items ((nil 0) ((insert first rest) (+ 1 (size rest))))))
(declare-datatype Rose ((node (children (List Rose)))))
(declare-const flags (List Bool))
(assert (= (size flags) 2))
(check-sat-assuming (((_ is nil) (tail flags))))
;> unsat
; With two sorts of lists, `nil` needs its sort.
(assert (= flags nil))
;> (error "line 23 column 18: in 'nil': its sort is not determined; give it with 'as'")
(check-sat-assuming ((= (tail (tail flags)) (as nil (List Bool)))))
;> sat
