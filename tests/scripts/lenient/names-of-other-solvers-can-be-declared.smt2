(declare-datatype List ((nil) (insert (head Int) (tail List))))
(define-fun rem ((a Int) (b Int)) Int (mod a b))
(declare-fun union (List List) List)
(declare-const default Int)
(assert (= (union nil nil) (insert (rem 7 4) nil)))
(assert (let ((pi (head (union nil nil)))) (= default pi)))
(check-sat)
;> sat
(get-value (default))
;> ((default 3))
; Their misuse is then a mistake like any other.
(assert (= (rem true 1) 0))
;> (error "line 12 column 13: in 'rem': argument 1 has the wrong sort: expected Int, found Bool")
(check-sat)
;> sat
